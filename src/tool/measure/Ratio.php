<?php

declare(strict_types=1);

namespace Locator\Measure;

/** One contender's time divided by another's, with a confidence interval. The command and the benchmarks use it. */
final class Ratio
{
    /** Student's t for 95%, by the number of samples. */
    private const T = [2 => 12.71, 3 => 4.30, 4 => 3.18, 5 => 2.78];

    private function __construct(public readonly float $value, public readonly float $low, public readonly float $high)
    {
    }

    /**
     * The true ratio lies in the interval with a confidence of at least 95%, if the pairs are independent.
     *
     * @param list<float> $times
     * @param list<float> $others For each of the times, the one that was taken beside it.
     */
    public static function of(array $times, array $others): self
    {
        return self::among(array_map(static fn (float $own, float $other): float => $own / $other, $times, $others));
    }

    /**
     * The median lies between two ranks, whatever the distribution. Five samples or fewer have no such ranks, and so
     * their logarithms are taken to be normally distributed. One sample is its own interval.
     *
     * @param list<float> $ratios
     */
    public static function among(array $ratios): self
    {
        sort($ratios);
        $count = count($ratios);
        if (!isset(self::T[$count])) {
            $rank = self::rank($count);

            return new self(self::median($ratios), $ratios[$rank] ?? NAN, $ratios[$count - 1 - $rank] ?? NAN);
        }
        $logarithms = array_map(log(...), $ratios);
        $mean = array_sum($logarithms) / $count;
        $squares = array_sum(array_map(static fn (float $one): float => ($one - $mean) * ($one - $mean), $logarithms));
        $margin = self::T[$count] * sqrt($squares / ($count - 1) / $count);

        return new self(exp($mean), exp($mean - $margin), exp($mean + $margin));
    }

    /** @param list<float> $values */
    public static function median(array $values): float
    {
        sort($values);

        return (($values[(count($values) - 1) >> 1] ?? NAN) + ($values[count($values) >> 1] ?? NAN)) / 2;
    }

    /** How many samples can be dropped at each end, while the rest miss the median in at most one run of 40. */
    private static function rank(int $count): int
    {
        // The binomial distribution, in logarithms, since its first terms are too small for a float.
        $term = -$count * M_LN2;
        $tail = exp($term);
        for ($rank = 0; $rank < $count >> 1; $rank++) {
            $term += log(($count - $rank) / ($rank + 1));
            $tail += exp($term);
            if (2 * $tail > 0.025) {
                break;
            }
        }

        return $rank;
    }
}

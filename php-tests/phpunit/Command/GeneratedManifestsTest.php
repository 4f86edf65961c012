<?php

declare(strict_types=1);

namespace Locator\Tests\Command;

use Locator\Tests\Support\GeneratedPackage;
use Locator\Tests\Support\Process;
use Locator\Tests\Support\Project;
use Locator\Tests\Support\TestCase;

/** Seeded projects with dependencies: `check` and `explain` against the real Composer. LOCATOR_SEEDS asks for more. */
final class GeneratedManifestsTest extends TestCase
{
    public function testClassesAndVerdictsAreComposers(): void
    {
        $outcomes = array_count_values(array_map(self::compare(...), range(1, (int) getenv('LOCATOR_SEEDS') ?: 30)));
        self::assertEqualsCanonicalizing(['refused', 'fails to start', 'warned of', 'fine'], array_keys($outcomes));
    }

    private static function compare(int $seed): string
    {
        mt_srand($seed);
        $packages = [];
        foreach (array_slice(['Zeta', 'Alpha', 'Mid'], 0, mt_rand(1, 3)) as $word) {
            $package = new GeneratedPackage($word, false, array_keys($packages));
            $packages['acme/' . strtolower($word)] = [$package->manifest, $package->files];
        }
        $root = new GeneratedPackage('App', true, []);
        $app = Project::install($root->manifest, $root->files, $packages, '--no-autoloader', ...(mt_rand(0, 3) ? [] : ['--no-dev']));
        $check = fn (string ...$flags) => Process::locator("$app", 'check', '--format=json', ...$flags)->json();

        $dump = Process::composer("$app", 'dump-autoload', '-o');
        [$own, $all] = [$check(), $check('--vendor', '--classes')];
        $context = "seed $seed\n$dump->out$dump->err" . print_r($all['findings'], true);
        $stopsDump = fn (array $found) => $found['rule'] === 'invalid-mapping' || str_contains($found['message'], 'of the class map is missing');
        self::assertSame($dump->status !== 0, array_filter($own['findings'], $stopsDump) !== [], $context);
        if ($dump->status !== 0) {
            return 'refused';
        }

        $theirs = str_replace("$app/", '', array_diff_key(require "$app/vendor/composer/autoload_classmap.php", ['Composer\InstalledVersions' => 0]));
        self::assertEquals($theirs, $all['classMap'], $context);

        $starts = Process::php(["$app/vendor/autoload.php"])->status === 0;
        self::assertSame($starts, !array_intersect(array_column($own['findings'], 'rule'), ['missing-file', 'broken-file', 'redeclaration', 'broken-autoloader']), $context);

        preg_match_all('~Class (\S+) located in|resolution, "(\S+)"~', $dump->out . $dump->err, $warnings);
        $warned = array_filter([...$warnings[1], ...$warnings[2]]);
        self::assertSame([], array_diff($warned, array_column($all['findings'], 'class')), $context);
        foreach (array_filter($all['findings'], fn (array $found) => $found['class'] && !in_array($found['rule'], ['duplicate-class', 'case-clash'])) as $found) {
            self::assertTrue(($theirs[$found['class']] ?? '') !== $found['file'] || str_ends_with($found['file'], '.inc'), $context);
        }
        foreach (array_slice($theirs, -2) as $class => $file) {
            self::assertSame($starts ? "$app/$file" : null, Process::locator("$app", 'explain', $class, '--format=json')->json()['winner'], $context);
        }

        return $starts ? ($warned ? 'warned of' : 'fine') : 'fails to start';
    }
}

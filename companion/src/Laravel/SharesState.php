<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

/**
 * For a subclass that takes the place of one of Laravel's objects.
 *
 * @internal
 */
trait SharesState
{
    /** By reference: a facade or a provider may already hold the original, and add to it later. */
    protected function shareStateOf(object $original): static
    {
        foreach (array_keys(get_object_vars($original)) as $property) {
            $this->$property = &$original->$property;
        }

        return $this;
    }

    /** By value, for an object that Octane clones for each request. Clones would share what a reference holds. */
    protected function copyStateOf(object $original): void
    {
        foreach (get_object_vars($original) as $property => $value) {
            $this->$property = $value;
        }
    }
}

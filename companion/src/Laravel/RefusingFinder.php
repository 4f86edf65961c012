<?php

declare(strict_types=1);

namespace Locator\Companion\Laravel;

use Illuminate\View\FileViewFinder;
use Illuminate\View\ViewFinderInterface;
use InvalidArgumentException;
use LogicException;

/**
 * The finder of a view factory that takes no URIs. It says so, where Laravel would say that the view was not found.
 *
 * @internal
 */
class RefusingFinder extends FileViewFinder
{
    use SharesState;

    public static function around(ViewFinderInterface $finder): ViewFinderInterface
    {
        return $finder::class === FileViewFinder::class
            ? (new self($finder->getFilesystem(), []))->shareStateOf($finder)
            : $finder;
    }

    public function find(mixed $name): mixed
    {
        try {
            return parent::find($name);
        } catch (InvalidArgumentException $miss) {
            // The factory may have turned the slashes into dots.
            throw preg_match('~^(?!file:)[a-z][a-z0-9+.-]*:[./]~i', (string) $name) !== 1 ? $miss : new LogicException(
                "The view [$name] is named by a URI, and this view factory takes none: another package has replaced"
                . " Laravel's, or it was fetched before the locator's service provider was registered.",
            );
        }
    }
}

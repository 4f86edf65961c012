<?php

declare(strict_types=1);

namespace Locator\Companion\Symfony\Console;

use Closure;
use Locator\Companion\Extension;
use Locator\Companion\Name;
use Locator\Companion\Project;
use Locator\Companion\Symfony\FilesystemLoaderWithUris;
use Locator\Companion\Symfony\Templates;
use Locator\Companion\TwigLoader;
use Symfony\Component\Console\Input\InputInterface;
use Symfony\Component\Console\Output\OutputInterface;
use Symfony\Component\Console\Style\SymfonyStyle;
use Twig\Environment;
use Twig\Loader\ChainLoader;
use Twig\Loader\FilesystemLoader;

/**
 * Lets `debug:twig` list the locator's directories, and show the files behind a template of a theme or a URI.
 *
 * @internal
 */
final class DebugTwig extends CommandAdapter
{
    /** @param Closure(): TwigLoader $loader */
    public function __construct(
        private readonly Environment $twig,
        private readonly Closure $loader,
        private readonly ?FilesystemLoaderWithUris $files,
        private readonly Templates $templates,
        private readonly string $projectDirectory,
    ) {
    }

    protected function run(InputInterface $input, OutputInterface $output, Closure $original): int
    {
        [$name, $format] = [$input->getArgument('name'), $input->getOption('format') ?? 'txt'];
        if ($name === null) {
            return $this->withOurDirectories($original);
        }
        $files = in_array($format, ['text', 'txt', 'json'], true) ? $this->variantsIfOurs($name) : null;
        if ($files === null) {
            return $original();
        }
        $files = array_map($this->relative(...), $files);
        [$io, $winner] = [new SymfonyStyle($input, $output), array_shift($files)];
        $miss = "Template name \"$name\" not found";
        if ($format === 'json') {
            $report = array_filter(['matched_file' => $winner ?? $miss, 'overridden_files' => $files]);
            $output->writeln(json_encode($report + ['loader_paths' => $this->directories()]), $output::OUTPUT_RAW);

            return 0;
        }
        $io->section('Matched File');
        $winner === null ? $io->error($miss) : $io->success($winner);
        if ($files !== []) {
            $io->section('Overridden Files');
            $io->listing($files);
        }

        return 0;
    }

    /** @return list<string>|null Null unless the name is a URI, or its file is a theme's or the locator's. */
    private function variantsIfOurs(string $name): ?array
    {
        if (Name::scheme($name) !== null) {
            Extension::assertLoadedFor("The template \"$name\"");

            return ($this->loader)()->variants($name);
        }
        $loader = $this->twig->getLoader();
        $path = $loader->exists($name) ? $loader->getSourceContext($name)->getPath() : '';
        $isOurs = Extension::isLoaded() && ($this->loader)()->isOurs($name, $path);

        return $isOurs ? ($this->files ?? ($this->loader)())->variants($name) : null;
    }

    /** The command lists the directories of each `FilesystemLoader` in the chain, so it is shown one with ours. */
    private function withOurDirectories(Closure $original): int
    {
        [$chain, $shown] = [$this->twig->getLoader(), new FilesystemLoader([], $this->projectDirectory)];
        foreach ($this->directories() as $namespace => $directories) {
            $namespace = $namespace === '(None)' ? FilesystemLoader::MAIN_NAMESPACE : substr($namespace, 1);
            $shown->setPaths($directories, $namespace);
        }
        $loaders = $chain instanceof ChainLoader ? $chain->getLoaders() : [$chain];
        $this->twig->setLoader(new ChainLoader([...$loaders, $shown]));
        try {
            return $original();
        } finally {
            $this->twig->setLoader($chain);
        }
    }

    /** @return array<string, list<string>> By Twig's name for a prefix: `view:/acme/blog/` is `@acme/blog`. */
    private function directories(): array
    {
        $directories = [];
        foreach ($this->templates->mappings() as $scheme => $prefixes) {
            foreach ($prefixes as $prefix => $roots) {
                $namespace = trim(($scheme === 'view' ? '' : $scheme) . $prefix, '/');
                foreach (array_filter($roots, is_dir(...)) as $root) {
                    $directories[$namespace === '' ? '(None)' : "@$namespace"][] = $this->relative($root);
                }
            }
        }

        return $directories;
    }

    private function relative(string $path): string
    {
        return Project::relative($path, $this->projectDirectory) ?? $path;
    }
}

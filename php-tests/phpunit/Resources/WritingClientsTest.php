<?php

declare(strict_types=1);

namespace Locator\Tests\Resources;

use Locator\Tests\Support\Process;
use Locator\Tests\Support\RealApp;
use Locator\Tests\Support\TestCase;
use Locator\Tests\Support\Tree;
use PHPUnit\Framework\Attributes\DataProvider;

/** Real libraries on a writable scheme. Each must give what it gives on a plain directory, and leave the same files. */
final class WritingClientsTest extends TestCase
{
    private const FILES = [
        'data/in/a.txt' => 'a', 'data/in/12" single|*.mp3' => 'b', 'data/in/Invoice#2' => 'c', 'data/in/Invoice' => 'd', 'data/in/sub/50%?.txt' => 'e',
        'data/old/photos' => '-> ../../../uploads', 'data/old/gone' => '-> nowhere', 'data/old/sub/a' => '',
    ];

    /** The code, in which `$at` is the directory and `$path` is what findWritable() gives for it, and its result. */
    public static function clients(): array
    {
        $twig = '$twig = fn () => new Twig\Environment(new Twig\Loader\ArrayLoader(["a" => str_repeat("x", 20000) . "{{ 6 * 7 }}"]), ["cache" => CACHE]);
            return [substr($twig()->render("a"), -3), count(glob("$path/twig/*/*.php"))];';

        return [
            "Laravel's file cache" => ['
                $cache = fn () => new Illuminate\Cache\FileStore(new Illuminate\Filesystem\Filesystem(), "$at/cache");
                $cache()->forever("page", $big); $cache()->forever("n", 1); $cache()->increment("n", 2);
                $results = [$cache()->get("page") === $big, $cache()->get("n"), $cache()->add("n", 5, 60), $cache()->add("new", $big, 60), $cache()->get("new") === $big];
                return [...$results, $cache()->forget("n"), $cache()->get("n"), $cache()->flush(), $cache()->get("page")];', [true, 3, false, true, true, true, null, true, null]],
            "Laravel's sessions" => ['
                mkdir("$at/sessions");
                $handler = new Illuminate\Session\FileSessionHandler(new Illuminate\Filesystem\Filesystem(), "$at/sessions", 60);
                $session = fn () => new Illuminate\Session\Store("s", $handler, str_repeat("a", 40));
                $first = $session(); $first->put(["user" => 7, "cart" => $big]); $first->save();
                $next = $session(); $next->start();
                return [$next->get("user"), $next->get("cart") === $big, $next->invalidate(), scandir("$at/sessions")];', [7, true, true, ['.', '..']]],
            "Laravel's Filesystem" => ['
                $files = new Illuminate\Filesystem\Filesystem();
                $files->put("$at/big", $big, true); $files->append("$at/in/Invoice#2", "+"); $files->prepend("$at/in/Invoice", "-");
                $results = [$files->get("$at/big", true) === $big, $files->copyDirectory("$at/in", "$at/copy"), $files->moveDirectory("$at/copy", "$at/moved"), count($files->allFiles("$at/moved"))];
                return [...$results, $files->deleteDirectory("$at/old"), $files->isWritable("$at/big"), $files->size("$at/big")];', [true, true, true, 5, true, true, 3_000_000]],
            "Laravel's local disk" => ['
                $disk = (new Illuminate\Filesystem\FilesystemManager(new Illuminate\Container\Container()))->createLocalDriver(["root" => "$at/in"]);
                $results = [$disk->put("new/big", $big), $disk->get("new/big") === $big, $disk->copy("Invoice#2", "new/copy"), $disk->move("a.txt", "new/b.txt")];
                return [...$results, count($disk->allFiles()), $disk->delete("Invoice#2"), $disk->exists("Invoice")];', [true, true, true, true, 7, true, true]],
            "Laravel's replace(), a disk's deleteDirectory() and the sessions' gc(), by the path" => ['
                $disk = (new Illuminate\Filesystem\FilesystemManager(new Illuminate\Container\Container()))->createLocalDriver(["root" => "$path/in"]);
                (new Illuminate\Filesystem\Filesystem())->replace("$path/big", $big);
                touch("$at/in/a.txt", time() - 9000); (new Illuminate\Session\FileSessionHandler(new Illuminate\Filesystem\Filesystem(), "$path/in", 60))->gc(60);
                return [$disk->deleteDirectory("sub"), file_exists("$at/in/sub"), filesize("$at/big"), file_exists("$at/in/a.txt")];', [true, false, 3_000_000, false]],
            "Symfony's Filesystem" => ['
                $files = new Symfony\Component\Filesystem\Filesystem();
                $files->dumpFile("$at/new/deep/big", $big); $files->appendToFile("$at/in/Invoice#2", "+"); $files->mirror("$at/in", "$at/mirror");
                $files->copy("$at/new/deep/big", "$at/copy"); $files->rename("$at/mirror", "$at/backup"); $files->chmod("$at/backup", 0750, 0, true); $files->remove(["$at/old", "$at/in"]);
                return [$files->exists("$at/old"), filesize("$at/copy"), count(scandir("$at/backup"))];', [false, 3_000_000, 7]],
            "Symfony's Finder" => ['
                $names = fn ($finder) => array_values(array_map(fn ($file) => $file->getRelativePathname(), iterator_to_array($finder->sortByName())));
                $finder = fn () => Symfony\Component\Finder\Finder::create();
                return [count($finder()->files()->in("$at/in")), $names($finder()->in("$at/in")->contains("e")), count($finder()->in("$at/old")), count($finder()->in("$at/old")->followLinks())];', [5, ['sub/50%?.txt'], 4, 5]],
            "Symfony's Cache" => ['
                foreach (["FilesystemAdapter", "PhpFilesAdapter"] as $kind) {
                    $cache = fn () => new ("Symfony\\\\Component\\\\Cache\\\\Adapter\\\\$kind")("", 0, "$at/$kind");
                    $cache()->get("page", fn () => $big); $cache()->get("n", fn () => 1); $cache()->save($cache()->getItem("n")->set(2));
                    $results[] = [$cache()->getItem("page")->get() === $big, $cache()->getItem("n")->get(), $cache()->prune(), $cache()->clear(), $cache()->hasItem("page")];
                }
                return $results;', [[true, 2, true, true, false], [true, 2, true, true, false]]],
            "Symfony's Lock" => ['
                $lock = fn () => (new Symfony\Component\Lock\LockFactory(new Symfony\Component\Lock\Store\FlockStore("$at/locks")))->createLock("job");
                [$one, $other] = [$lock(), $lock()];
                return [$one->acquire(), $other->acquire(), $one->release(), $other->acquireRead(), $one->acquireRead()];', [true, false, null, true, true]],
            'Monolog' => ['
                $log = new Monolog\Logger("app", [new Monolog\Handler\StreamHandler("$at/logs/#app.log", 100, true, 0640, true), new Monolog\Handler\RotatingFileHandler("$at/logs/daily.log")]);
                array_map(fn ($handler) => $handler->setFormatter(new Monolog\Formatter\LineFormatter("%message%\n")), $log->getHandlers());
                mkdir("$at/logs"); $log->info($big); $log->info("end"); $log->close();
                return [filesize("$at/logs/#app.log"), count(scandir("$at/logs"))];', [3_000_005, 4]],
            "Twig's cache, by the path" => [strtr($twig, ['CACHE' => '"$path/twig"']), ['x42', 1]],
            "Twig's cache, read by the URL once it is warm" => [
                '$code = fn ($cache) => escapeshellarg("require \'$argv[1]\'; (new Twig\Environment(new Twig\Loader\ArrayLoader([\'a\' => str_repeat(\'x\', 20000) . \'{{ 6 * 7 }}\']), [\'cache\' => \'$cache\']))->load(\'a\');");
                exec(PHP_BINARY . " -r " . $code("$path/twig"));' . strtr($twig, ['CACHE' => '"$at/twig"']),
                ['x42', 1],
            ],
        ];
    }

    /** @dataProvider clients */
    #[DataProvider('clients')]
    public function testAClientWorksAsOnAPlainDirectory(string $code, array $expected): void
    {
        $script = '<?php require $argv[1]; $big = str_repeat("0123456789", 300000);
            $locator = (new Locator\ResourceLocator())->addWritablePath("site", "/", __DIR__ . "/own")->registerStreamWrapper("site");
            $path = $locator->findWritable("site:/data"); $at = $argv[2] ?? $path;
            set_error_handler(fn ($level, $message) => error_reporting() & $level & (E_WARNING | E_NOTICE) && throw new ErrorException($message));
            echo json_encode((function () use ($at, $path, $big, $argv) {' . $code . '})());';
        $runs = [];
        foreach (['plain' => [], 'scheme' => ['site://data']] as $name => $at) {
            $tree = new Tree(['run.php' => $script, 'uploads/a.jpg' => 'photo'] + array_combine(preg_replace('~^~', 'own/', array_keys(self::FILES)), self::FILES));
            $ini = ['opcache.enable_cli' => 1, 'opcache.validate_timestamps' => 0, 'display_errors' => 1, 'error_reporting' => E_ALL & ~E_DEPRECATED];
            self::assertSame($expected, Process::php(["$tree/run.php", RealApp::in('inst') . '/vendor/autoload.php', ...$at], $ini)->json(), $name);
            $listing = explode("\n", Process::run(['find', 'own', 'uploads', '-type', 'd', '-printf', '%p %m\n', '-o', '-printf', '%p %y %m %s\n'], "$tree")->ok());
            self::assertContains('uploads/a.jpg f 644 5', $listing, $name);
            $runs[] = $listing;
        }
        self::assertEqualsCanonicalizing(...$runs);
    }
}

<?php

declare(strict_types=1);

// Boots the generated Symfony application, and gives serve.php what it needs.

use Symfony\Bridge\Twig\ErrorRenderer\TwigErrorRenderer;
use Symfony\Bridge\Twig\Mime\TemplatedEmail;
use Symfony\Bundle\FrameworkBundle\Console\Application;
use Symfony\Component\Console;
use Symfony\Component\Form\Extension\Core\Type\EmailType;
use Symfony\Component\HttpKernel\Exception\HttpException;
use Symfony\Component\Translation\TranslatableMessage;

$parts = ['Bundle/FrameworkBundle', 'Bundle/TwigBundle', 'Component/Console', 'Component/Form', 'Component/Mailer'];
foreach ([...$parts, 'Component/Asset', 'Component/Translation'] as $part) {
    require_once getenv('LOCATOR_FRAMEWORKS') ?: "Symfony/$part/autoload.php";
}
require 'vendor/autoload.php';

$kernel = new App\Kernel($mode === 'debug' ? 'dev' : 'prod', $mode === 'debug');
if ($mode === 'warmed' && pcntl_fork() === 0) {
    exec('cd var/cache/prod && rm -rf twig translations locator-messages');
    (new Application($kernel))->run(new Console\Input\StringInput('cache:warmup --quiet'));
} elseif ($mode === 'warmed' && pcntl_wait($status) && $status !== 0) {
    exit(1);
}
exec('rm -rf public/themes');
if (!$isCopy && $mode !== 'debug') {
    $publish = new Console\Input\StringInput('locator:publish --quiet' . ($mode === 'warmed' ? ' --copy' : ''));
    (new Application($kernel))->doRun($publish, new Console\Output\NullOutput()) === 0 || exit(1);
}
$kernel->boot();
$services = $kernel->getContainer();
$twig = $services->get('public.twig');

$form = '{% form_theme form.b "inputs.html.twig" %}{{ form_widget(form.a) }} {{ form_widget(form.b) }}';
$answer = static fn (string $kind, mixed $name = null, mixed ...$more): string => match ($kind) {
    'view' => $twig->render($name),
    'exists' => json_encode($twig->getLoader()->exists($name)),
    'string' => $twig->createTemplate($name)->render(),
    'error' => (new TwigErrorRenderer($twig))->render(new HttpException($name))->getAsString(),
    'form' => $twig->createTemplate($form)->render([
        'form' => $services->get('public.form.factory')->createBuilder()->add('a')->add('b', EmailType::class)
            ->getForm()->createView(),
    ]),
    'mail' => $services->get('public.mailer.transports')
        ->send((new TemplatedEmail())->from('a@example.com')->to('b@example.com')->htmlTemplate($name))
        ->getOriginalMessage()->getHtmlBody(),
    'asset', 'bundle' => $fetch($twig->createTemplate('{{ asset(name)|raw }}')->render(['name' => $name])),
    'message' => $services->get('public.translator')->trans($name, [
        '{n}' => $more[1],
        '%shop%' => new TranslatableMessage('shop'),
        ...$name === 'items' ? ['%count%' => $more[1]] : [],
    ], null, $more[0]) . ' / ' . $services->get('public.translator')->getCatalogue($more[0])->get($name),
};
$end = $services->get('services_resetter')->reset(...);

return [$answer, $end, $isCopy ? null : $services->get(Locator\Companion\Themes::class)];

<?php

declare(strict_types=1);

namespace App;

use Doctrine\DBAL\DriverManager;
use Doctrine\ORM\EntityManager;
use Doctrine\ORM\ORMSetup;
use Doctrine\ORM\Tools\SchemaTool;
use ReflectionClass;
use Symfony\Bridge\Twig\AppVariable;
use Symfony\Bridge\Twig\Extension\FormExtension;
use Symfony\Bridge\Twig\Extension\TranslationExtension;
use Symfony\Bridge\Twig\Form\TwigRendererEngine;
use Symfony\Component\Cache\Adapter\PhpFilesAdapter;
use Symfony\Component\Form\Extension\Core\Type;
use Symfony\Component\Form\Extension\HttpFoundation\HttpFoundationExtension;
use Symfony\Component\Form\Extension\Validator\ValidatorExtension;
use Symfony\Component\Form\FormInterface;
use Symfony\Component\Form\FormRenderer;
use Symfony\Component\Form\Forms;
use Symfony\Component\HttpFoundation\Request;
use Symfony\Component\HttpFoundation\Response;
use Symfony\Component\Validator\Validation;
use Twig\Environment;
use Twig\Loader\FilesystemLoader;
use Twig\RuntimeLoader\FactoryRuntimeLoader;

/** A page that does real work, with each library's production caches on. */
final class Shop
{
    private readonly PhpFilesAdapter $cache;

    public function __construct(private readonly string $root)
    {
        $this->cache = new PhpFilesAdapter('shop', 0, "$root/var/cache", true);
    }

    /** Validates and stores a product, then lists all with the form. The change is undone, so each request is alike. */
    public function handle(Request $request): Response
    {
        $entities = $this->entities();
        $entities->beginTransaction();
        $form = $this->form()->handleRequest($request);
        if ($form->isSubmitted() && $form->isValid()) {
            $entities->persist($form->getData());
            $entities->flush();
        }
        $products = $entities->createQuery('SELECT p FROM App\Product p ORDER BY p.id DESC')->getResult();
        $entities->rollback();

        $variables = ['products' => $products, 'form' => $form->createView()];

        return new Response($this->twig()->render('shop.html.twig', $variables));
    }

    private function entities(): EntityManager
    {
        $isNew = !is_file($path = "$this->root/var/shop.sqlite");
        $settings = ORMSetup::createAttributeMetadataConfiguration([__DIR__], false, "$this->root/var", $this->cache);
        $connection = DriverManager::getConnection(['driver' => 'pdo_sqlite', 'path' => $path], $settings);
        $connection->executeStatement('PRAGMA journal_mode = MEMORY');
        $entities = new EntityManager($connection, $settings);
        if ($isNew) {
            (new SchemaTool($entities))->createSchema([$entities->getClassMetadata(Product::class)]);
            foreach (range(1, 20) as $n) {
                $connection->insert('Product', ['name' => "Item $n", 'stock' => $n, 'supplier' => 'sales@example.com']);
            }
        }

        return $entities;
    }

    private function form(): FormInterface
    {
        $validator = Validation::createValidatorBuilder()->enableAnnotationMapping(true)->setMappingCache($this->cache);

        return Forms::createFormFactoryBuilder()
            ->addExtensions([new HttpFoundationExtension(), new ValidatorExtension($validator->getValidator())])
            ->getFormFactory()
            ->createNamedBuilder('product', Type\FormType::class, new Product())
            ->add('name', Type\TextType::class)
            ->add('stock', Type\IntegerType::class)
            ->add('supplier', Type\EmailType::class)
            ->getForm();
    }

    private function twig(): Environment
    {
        $themes = dirname((new ReflectionClass(AppVariable::class))->getFileName()) . '/Resources/views/Form';
        $loader = new FilesystemLoader(["$this->root/templates", $themes]);
        $twig = new Environment($loader, ['cache' => "$this->root/var/twig"]);
        $twig->setExtensions([new FormExtension(), new TranslationExtension()]);
        $engine = new TwigRendererEngine(['form_div_layout.html.twig'], $twig);
        $renderer = static fn (): FormRenderer => new FormRenderer($engine);
        $twig->addRuntimeLoader(new FactoryRuntimeLoader([FormRenderer::class => $renderer]));

        return $twig;
    }
}

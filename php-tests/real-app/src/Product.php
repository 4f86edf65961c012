<?php

declare(strict_types=1);

namespace App;

use Doctrine\ORM\Mapping as ORM;
use Symfony\Component\Validator\Constraints as Assert;

#[ORM\Entity]
class Product
{
    #[ORM\Id, ORM\GeneratedValue, ORM\Column]
    public ?int $id = null;

    #[ORM\Column, Assert\NotBlank, Assert\Length(max: 40)]
    public ?string $name = null;

    #[ORM\Column, Assert\Positive]
    public ?int $stock = null;

    #[ORM\Column, Assert\Email]
    public ?string $supplier = null;
}

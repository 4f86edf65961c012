<?php

declare(strict_types=1);

return [
    'default' => 'array',
    'mailers' => ['array' => ['transport' => 'array']],
    'markdown' => ['theme' => 'default', 'paths' => [resource_path('views/vendor/mail')]],
];

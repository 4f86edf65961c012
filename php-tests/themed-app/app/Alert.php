<?php

declare(strict_types=1);

namespace App;

final class Alert extends \Illuminate\View\Component
{
    public function render()
    {
        return view()->first(['components.alert', 'parts.c', 'blog::plain']);
    }
}

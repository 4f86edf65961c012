<?php

declare(strict_types=1);

namespace App;

final class Note extends \Illuminate\View\Component
{
    /** Laravel shows this text itself where there is no such view. */
    public function render()
    {
        return 'components.note';
    }
}

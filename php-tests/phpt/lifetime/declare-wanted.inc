<?php

declare(strict_types=1);

// Declares nothing under this file's name, so it may be included for one class after another.
eval(substr(Tree::declare($GLOBALS['wanted']), 5));

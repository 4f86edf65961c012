<?php

declare(strict_types=1);

// One block is this theme's own. The rest is the page that this file overrides.
$banner ??= "<h1>{$say('title')} <small>by night</small></h1>";

require $locator->findOverridden('view:/page.php', __FILE__);

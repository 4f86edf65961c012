/* What bindgen reads, so that Rust declares nothing a second time. Each C file includes only the headers that it uses. */

#include "compiling/compile.h"
#include "loading/binding.h"
#include "loading/functions.h"
#include "loading/include.h"
#include "loading/preloading.h"
#include "loading/trust.h"
#include "methods/objects.h"
#include "neighbours.h"
#include "streams/wrapper.h"
#include "values/calls.h"
#include "ext/spl/spl_exceptions.h"
#include "zend_closures.h"

/* A threaded host for a ZTS build: host THREADS REQUESTS SCRIPT... Each thread cycles through the scripts. */

#include <pthread.h>
#include "sapi/embed/php_embed.h"

static int requests, script_count;
static char **scripts;

static void *serve(void *number)
{
    ts_resource(0);
    for (int request = 0; request < requests; request++) {
        zend_file_handle file;
        SG(request_info).no_headers = 1;
        if (php_request_startup() == FAILURE) {
            abort();
        }
        zend_stream_init_filename(&file, scripts[(request + (intptr_t) number) % script_count]);
        zend_first_try {
            php_execute_script(&file);
        } zend_end_try();
        zend_destroy_file_handle(&file);
        php_request_shutdown(NULL);
    }
    ts_free_thread();
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[64];
    int count = argc > 3 ? atoi(argv[1]) : 0;
    if (count < 1 || count > 64) {
        return 2;
    }
    requests = atoi(argv[2]);
    scripts = argv + 3;
    script_count = argc - 3;

    /* OPcache starts only under names that it knows. This is that of a threaded server. */
    php_embed_module.name = "frankenphp";
    if (php_embed_init(0, NULL) == FAILURE) {
        return 1;
    }
    for (intptr_t number = 0; number < count; number++) {
        pthread_create(&threads[number], NULL, serve, (void *) number);
    }
    for (int number = 0; number < count; number++) {
        pthread_join(threads[number], NULL);
    }
    php_embed_shutdown();
    return 0;
}

#include "support/unit.h"

#include "http/proxies.h"

#include <arpa/inet.h>
#include <stdlib.h>

static void assert_client(const char *list, const char *peer, const char *forwarded_for,
                          const char *expected)
{
    struct sockaddr_in four = {.sin_family = AF_INET};
    struct sockaddr_in6 six = {.sin6_family = AF_INET6};
    bool is_four = inet_pton(AF_INET, peer, &four.sin_addr) == 1;
    assert_true(is_four || inet_pton(AF_INET6, peer, &six.sin6_addr) == 1);
    array trusted = {0};
    char client[INET6_ADDRSTRLEN];
    assert_true(proxies_load(&trusted, list, NULL));
    proxies_find_client(&trusted, is_four ? (struct sockaddr *)&four : (struct sockaddr *)&six,
                        forwarded_for, client);
    assert_string_equal(client, expected);
    free(trusted.items);
}

static void only_a_named_proxy_is_believed(void **state)
{
    (void)state;
    assert_client(NULL, "10.0.0.1", "192.0.2.7", "10.0.0.1");
    assert_client("10.0.0.0/9", "10.127.0.1", "192.0.2.7", "192.0.2.7");
    assert_client("10.0.0.0/9", "10.128.0.1", "192.0.2.7", "10.128.0.1");
    assert_client("10.0.0.1", "::ffff:10.0.0.1", "2001:db8::1", "2001:db8::1");
    assert_client("fd00::/8", "fd12::1", "192.0.2.7", "192.0.2.7");
    assert_client("0.0.0.0/0", "fd12::1", "192.0.2.7", "fd12::1");
}

static void what_the_client_claims_is_ignored(void **state)
{
    (void)state;
    assert_client("10.0.0.0/8", "10.0.0.1", "198.51.100.1, 192.0.2.7, 10.0.0.2", "192.0.2.7");
    assert_client("10.0.0.0/8", "10.0.0.1", "192.0.2.7, nonsense", "10.0.0.1");
    assert_client("10.0.0.0/8", "10.0.0.1", ",", "10.0.0.1");
    assert_client("10.0.0.0/8", "10.0.0.1", NULL, "10.0.0.1");
}

static void a_bad_network_is_refused(void **state)
{
    (void)state;
    const char *lists[] = {"proxy", "10.0.0.0/33", "10.0.0.0/", "10.0.0.0/8x", "::1/-1", "/8"};
    for (size_t at = 0; at < COUNT(lists); at++) {
        array trusted = {0};
        assert_false(proxies_load(&trusted, lists[at], NULL));
        free(trusted.items);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_named_proxy_is_believed),
        cmocka_unit_test(what_the_client_claims_is_ignored),
        cmocka_unit_test(a_bad_network_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

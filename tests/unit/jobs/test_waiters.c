#include "support/unit.h"

#include "jobs/waiters.h"
#include "os/clock.h"

#include <semaphore.h>

static void post(void *woken)
{
    sem_post(woken);
}

static void a_waiter_wakes_once_and_for_its_own_analysis(void **state)
{
    (void)state;
    sem_t woken;
    sem_init(&woken, 0, 0);
    waiters *list = waiters_start();
    waiter one = {.id = "a", .deadline = clock_now() + 600, .wake = post, .context = &woken};
    waiters_add(list, &one, waiters_generation(list));
    waiters_wake(list, "b");
    assert_int_equal(sem_trywait(&woken), -1);
    waiters_wake(list, "a");
    waiters_wake(list, NULL);
    assert_int_equal(sem_trywait(&woken), 0);
    assert_int_equal(sem_trywait(&woken), -1);

    uint64_t generation = waiters_generation(list);
    waiters_wake(list, "a"); /* between the look at the store and the wait */
    waiters_add(list, &one, generation);
    assert_int_equal(sem_trywait(&woken), 0);

    one.deadline = clock_now() + 0.02;
    waiters_add(list, &one, waiters_generation(list));
    sem_wait(&woken);
    assert_true(clock_now() >= one.deadline);
    waiters_free(list);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_waiter_wakes_once_and_for_its_own_analysis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

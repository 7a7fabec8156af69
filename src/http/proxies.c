#include "http/proxies.h"

#include "base/comma_list.h"
#include "base/error.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

/* An IPv4 address is held in its IPv6 form, ::ffff:a.b.c.d. */
enum { V4_OFFSET = 12, V4_BITS = 32, V6_BITS = 128 };

typedef struct {
    struct in6_addr address;
    long bits;
} network;

static struct in6_addr from_v4(struct in_addr four)
{
    struct in6_addr six = {.s6_addr = {[10] = 0xff, [11] = 0xff}};
    memcpy(six.s6_addr + V4_OFFSET, &four, sizeof four);
    return six;
}

static bool read_address(slice item, struct in6_addr *address)
{
    char string[INET6_ADDRSTRLEN];
    struct in_addr four;
    if (!slice_copy(item, string, sizeof string))
        return false;
    if (inet_pton(AF_INET, string, &four) != 1)
        return inet_pton(AF_INET6, string, address) == 1;
    *address = from_v4(four);
    return true;
}

static bool read_network(slice item, network *range)
{
    const char *slash = memchr(item.start, '/', item.size);
    slice address = {item.start, slash ? (size_t)(slash - item.start) : item.size};
    long width = memchr(address.start, ':', address.size) ? V6_BITS : V4_BITS;
    char *end = NULL;
    long bits = slash ? strtol(slash + 1, &end, 10) : width;
    if (bits < 0 || bits > width || (slash && (end == slash + 1 || end != item.start + item.size)))
        return false;
    range->bits = V6_BITS - width + bits;
    return read_address(address, &range->address);
}

bool proxies_load(array *trusted, const char *list, clavis_error *error)
{
    trusted->item_size = sizeof(network);
    for (slice item; comma_list_next(&list, &item);) {
        network *range = array_push(trusted);
        if (!range)
            return fail_out_of_memory(error);
        if (!read_network(item, range))
            return fail(error, "bad_option",
                        "--trusted-proxies takes addresses such as 10.0.0.0/8 or ::1, not \"%.*s\"",
                        (int)item.size, item.start);
    }
    return true;
}

static bool is_trusted(const array *trusted, const struct in6_addr *address)
{
    const network *ranges = trusted->items;
    for (size_t at = 0; at < trusted->count; at++) {
        long bit = 0;
        while (
            bit < ranges[at].bits &&
            !((ranges[at].address.s6_addr[bit / 8] ^ address->s6_addr[bit / 8]) & 0x80 >> bit % 8))
            bit++;
        if (bit == ranges[at].bits)
            return true;
    }
    return false;
}

void proxies_find_client(const array *trusted, const struct sockaddr *peer,
                         const char *forwarded_for, char client[INET6_ADDRSTRLEN])
{
    struct in6_addr hop = peer->sa_family == AF_INET6
                              ? ((const struct sockaddr_in6 *)peer)->sin6_addr
                              : from_v4(((const struct sockaddr_in *)peer)->sin_addr);
    for (size_t end = forwarded_for ? strlen(forwarded_for) : 0;
         end > 0 && is_trusted(trusted, &hop);) {
        const char *comma = memrchr(forwarded_for, ',', end);
        const char *last = comma ? comma + 1 : forwarded_for;
        slice item;
        struct in6_addr before;
        if (!comma_list_next(&last, &item) || !read_address(item, &before))
            break;
        hop = before;
        end = comma ? (size_t)(comma - forwarded_for) : 0;
    }
    if (IN6_IS_ADDR_V4MAPPED(&hop))
        inet_ntop(AF_INET, hop.s6_addr + V4_OFFSET, client, INET6_ADDRSTRLEN);
    else
        inet_ntop(AF_INET6, &hop, client, INET6_ADDRSTRLEN);
}

/* What the ROHC decompressor does about loss, reordering and damage (RFC 3095 5.3.2, RFC 4224). */
#include "unit/rohc_calls.h"

static enum outcome deliver_next(struct ends *ends, struct test_packet *call)
{
    rohc_lose(ends, call, 1);
    const enum outcome outcome = ends_decompress(ends, ends->coded.kind, held_span(&ends->coded));
    CHECK(outcome != OUTCOME_OK || ends_agree(ends));
    return outcome;
}

TEST(the_clock_and_the_UDP_checksum_repair_an_SN_wraparound_at_once)
{
    for (size_t lost = 1; lost < 100; lost++) {
        test_case("%zu lost", lost);
        struct test_packet call = test_call(1);
        call.ip[0].v6 = true;
        struct ends *ends = rohc_steady(&call, MODE_NONE);
        rohc_lose(ends, &call, lost);
        CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
    }
}

/* As Linux numbers the packets of a socket that is not connected. */
static void step_IP_ID(struct test_packet *call)
{
    call->ip[0].id = (uint16_t)(call->ip[0].id + (call->sn * 2654435761U >> 16) % 5);
}

TEST(an_IP_ID_that_outran_its_bits_in_a_burst_is_mostly_found_and_never_wrong)
{
    size_t found = 0;
    for (size_t run = 0; run < 200; run++) {
        const size_t lost = 5 + run % 25;
        test_case("run %zu, %zu lost", run, lost);
        struct test_packet call = test_call(1);
        struct ends *ends = rohc_steady(&call, MODE_NONE);
        for (size_t n = 0; n < 40 + run; n++, step_IP_ID(&call))
            CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
        for (size_t n = 0; n < lost; n++, step_IP_ID(&call))
            rohc_lose(ends, &call, 1);
        for (size_t n = 0; n < 20; n++, step_IP_ID(&call))
            deliver_next(ends, &call);
        found += deliver_next(ends, &call) == OUTCOME_OK;
    }
    CHECK(found >= 190); /* two values can share their CRC-3 until the next refresh */
}

TEST(without_a_checksum_a_repair_holds_two_packets_back)
{
    struct test_packet call = test_call(1);
    call.checksum = CHECKSUM_ZERO;
    struct ends *ends = rohc_steady(&call, MODE_NONE);
    rohc_lose(ends, &call, 20);
    CHECK_EQ(deliver_next(ends, &call), DROP_UNCONFIRMED);
    CHECK_EQ(deliver_next(ends, &call), DROP_UNCONFIRMED);
    CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
}

TEST(a_wrong_update_is_undone_by_the_reference_before_it)
{
    struct test_packet call = test_call(1);
    call.ip[0].v6 = true;
    struct ends *ends = rohc_steady(&call, MODE_NONE);
    struct test_packet wrong = call;
    wrong.sn += 9;
    wrong.ts += 9 * 160;
    CHECK_READS(ends, KIND_ROHC_SMALL, &wrong, "0 0001 ccc SUM");
    CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
    CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
}

TEST(repeated_failures_leave_only_packets_with_a_strong_CRC)
{
    struct test_packet call = test_call(1);
    struct ends *ends = rohc_steady(&call, MODE_NONE);
    for (size_t n = 0; n < 3; n++) {
        rohc_lose(ends, &call, 1);
        ends->coded.bytes[0] ^= 1;
        CHECK_EQ(ends_decompress(ends, KIND_ROHC_SMALL, held_span(&ends->coded)), DROP_CRC);
    }
    CHECK_EQ(deliver_next(ends, &call), DROP_CONTEXT_DAMAGED);
    call.ip[0].ttl--;
    CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
}

TEST(a_damaged_IR_harms_no_context)
{
    struct test_packet call = test_call(1);
    struct ends *ends = rohc_steady(&call, MODE_NONE);
    CHECK_EQ(ends_decompress(ends, KIND_ROHC_SMALL,
                             hex("fd 04 00 4001 0a0100010a020001 0040 0000 2000 0001 ff")),
             DROP_CRC);
    CHECK_EQ(ends_decompress(ends, KIND_ROHC_SMALL, hex("fd 01 00 4011 0a01")), DROP_MALFORMED);
    CHECK_EQ(deliver_next(ends, &call), OUTCOME_OK);
}

TEST(a_wrong_UDP_checksum_after_a_gap_comes_through_as_it_was)
{
    struct test_packet call = test_call(1);
    struct ends *ends = rohc_steady(&call, MODE_NONE);
    ends->time += 1000000000;
    call.checksum = CHECKSUM_BAD;
    CHECK(ends_carry_call(ends, &call, 5));
}

TEST(with_a_reorder_depth_the_SN_has_room_for_late_packets)
{
    struct test_packet call = test_call(1);
    struct ends *ends = ends_open(&rohc_scheme);
    ends->params.reorder_depth = 3;
    CHECK(ends_carry_call(ends, &call, 16));
    rohc_lose(ends, &call, 1);
    const struct held late = ends->coded;
    const struct held plain = ends->plain;
    CHECK_EQ(ends->description.coded_len, 4 + 2); /* RFC 4224 6.1.1.3: UOR-2 with extension 0 */
    call.ip[0].ttl--;
    CHECK(ends_carry_call(ends, &call, 3));
    CHECK_EQ(ends_decompress(ends, late.kind, held_span(&late)), OUTCOME_OK);
    CHECK_BYTES(held_span(&ends->restored), held_span(&plain));
    CHECK(ends_carry_call(ends, &call, 20));
}

enum change { RND_ON, RND_OFF, NEW_TTL, NEW_PT, NEW_STRIDE, CHANGES };

/* Makes the change from packet `from` on. */
static void change_call(struct test_packet *call, enum change change, uint32_t n, uint32_t from)
{
    const bool changed = n >= from;
    if (change == (changed ? RND_ON : RND_OFF))
        call->ip[0].id = (uint16_t)(n * n * 2654435761U >> 16);
    call->ip[0].ttl = changed && change == NEW_TTL ? 9 : 64;
    call->pt = changed && change == NEW_PT ? 96 : 18;
    call->ts += changed && change == NEW_STRIDE ? 80 : 0;
}

TEST(in_U_mode_a_change_that_a_burst_hid_comes_again_before_the_next_IR)
{
    enum { BURST = 20, BURST_END = 50, FO_REFRESH = 100 };
    for (enum change change = 0; change < CHANGES; change++) {
        for (int rtp = 0; rtp < 2; rtp++) {
            test_case("change %d, rtp %d", change, rtp);
            struct test_packet call = test_call(1);
            call.rtp = rtp;
            struct ends *ends = ends_open(&rohc_scheme);
            ends->params.refresh = 4 * FO_REFRESH;
            for (uint32_t n = 0; n < 2 * FO_REFRESH; n++, test_call_next(&call)) {
                change_call(&call, change, n, BURST);
                if (n >= BURST && n < BURST_END)
                    CHECK_EQ(ends_compress(ends, &call), OUTCOME_OK);
                else
                    CHECK(ends_carry(ends, &call) || (n >= BURST && n < FO_REFRESH + 2));
            }
        }
    }
}

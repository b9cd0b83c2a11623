/* What must hold for any flow in any scheme, tried on seeded random ones. */
#include "iphc/iphc.h"
#include "pw/schemes.h"
#include "rohc/rohc.h"
#include "support/ends.h"
#include "support/traffic.h"
#include "unit/check.h"
#include "unit/trial.h"

TEST(random_flows_round_trip_in_every_scheme)
{
    for (size_t i = 0; i < SCHEMES; i++)
        for (uint32_t robustness = 0; robustness < 4; robustness += 2)
            run_trials((struct trial){schemes[i], WITH_ALL, .robustness = robustness}, 300);
}

TEST(flows_that_come_and_go_on_few_CIDs_round_trip_in_every_scheme)
{
    for (size_t i = 0; i < SCHEMES; i++)
        run_trials((struct trial){schemes[i], WITH_ALL, .crowded = true}, 100);
    run_trials(
        (struct trial){&rohc_scheme, WITH_ALL, .crowded = true, .profiles = ROHC_V2_PROFILES}, 100);
}

TEST(random_flows_round_trip_with_their_labels_compressed)
{
    run_trials((struct trial){&iphc_scheme, WITH_ALL, .labelled = true}, 200);
    run_trials((struct trial){&crtp_scheme, WITH_ALL, .labelled = true}, 200);
    run_trials((struct trial){&crtp_scheme, WITH_RTP | WITH_TUNNELS, .labelled = true, .loss = 0.05,
                              .unbounded = true},
               200);
}

TEST(rohc_survives_as_many_losses_in_a_row_as_its_robustness)
{
    for (uint32_t robustness = 1; robustness < 30; robustness *= 3)
        run_trials((struct trial){schemes[0], WITH_ALL & ~WITH_BAD_CHECKSUMS,
                                  .robustness = robustness, .loss = 0.4},
                   150);
}

TEST(rohc_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 1; depth <= 5; depth += 2)
        run_trials((struct trial){schemes[0], WITH_ALL & ~(WITH_BAD_CHECKSUMS | WITH_SN_JUMPS),
                                  .robustness = 2, .reorder_depth = depth, .loss = 0.05},
                   150);
}

TEST(random_flows_round_trip_in_ROHCv2)
{
    for (uint32_t robustness = 0; robustness < 4; robustness += 2)
        run_trials((struct trial){&rohc_scheme, WITH_ALL, .robustness = robustness,
                                  .profiles = ROHC_V2_PROFILES},
                   300);
}

TEST(ROHCv2_survives_as_many_losses_in_a_row_as_its_robustness)
{
    for (uint32_t robustness = 1; robustness < 30; robustness *= 3)
        run_trials((struct trial){&rohc_scheme, WITH_ALL & ~WITH_BAD_CHECKSUMS,
                                  .robustness = robustness, .loss = 0.4,
                                  .profiles = ROHC_V2_PROFILES},
                   150);
}

TEST(ROHCv2_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 1; depth <= 9; depth += 2)
        run_trials((struct trial){&rohc_scheme, WITH_ALL & ~(WITH_BAD_CHECKSUMS | WITH_SN_JUMPS),
                                  .robustness = 2, .reorder_depth = depth, .loss = 0.05,
                                  .profiles = ROHC_V2_PROFILES},
                   150);
}

TEST(ROHC_TCP_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 0; depth <= 5; depth++)
        run_trials((struct trial){&rohc_scheme,
                                  WITH_TCP | WITH_TUNNELS | WITH_IPV6_OPTIONS | WITH_ODD_HEADERS,
                                  .robustness = 2, .reorder_depth = depth, .loss = 0.1},
                   100);
}

TEST(ECRTP_survives_as_many_losses_in_a_row_as_its_robustness)
{
    for (uint32_t robustness = 1; robustness < 14; robustness *= 2)
        run_trials((struct trial){&ecrtp_scheme, WITH_ALL & ~WITH_TCP, .robustness = robustness,
                                  .loss = 0.4},
                   150);
}

TEST(ECRTP_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 1; depth <= 4; depth++)
        run_trials((struct trial){&ecrtp_scheme, WITH_ALL & ~WITH_TCP, .robustness = 2,
                                  .reorder_depth = depth, .loss = 0.05},
                   100);
}

TEST(IPHC_survives_loss_and_reordering_within_its_bounds)
{
    for (uint32_t depth = 0; depth <= 3; depth++)
        run_trials((struct trial){&iphc_scheme, WITH_ALL & ~WITH_BAD_CHECKSUMS, .robustness = 2,
                                  .reorder_depth = depth, .loss = 0.05},
                   100);
}

TEST(flows_that_come_and_go_on_few_CIDs_survive_loss_and_reordering_within_the_bounds)
{
    const unsigned steady = WITH_ALL & ~(WITH_BAD_CHECKSUMS | WITH_SN_JUMPS);
    const struct trial trials[] = {
        {.scheme = &rohc_scheme, .features = steady},
        {.scheme = &rohc_scheme, .features = steady, .profiles = ROHC_V2_PROFILES},
        {.scheme = &rohc_scheme, .features = WITH_TCP | WITH_TUNNELS},
        {.scheme = &ecrtp_scheme, .features = WITH_ALL & ~WITH_TCP},
        {.scheme = &iphc_scheme, .features = WITH_ALL & ~WITH_BAD_CHECKSUMS},
    };
    for (size_t i = 0; i < 2 * COUNT(trials); i++) {
        struct trial trial = trials[i / 2];
        trial.crowded = true;
        trial.robustness = 2;
        trial.reorder_depth = i % 2 ? 3 : 0;
        trial.loss = 0.05;
        run_trials(trial, 100);
    }
}

TEST(a_context_that_loss_has_damaged_never_yields_a_wrong_packet)
{
    const struct scheme *const family[] = {&crtp_scheme, &ecrtp_scheme, &iphc_scheme};
    for (size_t i = 0; i < 2 * COUNT(family); i++)
        run_trials((struct trial){family[i / 2], WITH_ALL & ~(WITH_TCP | WITH_BAD_CHECKSUMS),
                                  .robustness = 1, .loss = 0.1, .unbounded = true,
                                  .crowded = i % 2},
                   200);
}

TEST(damaged_packets_and_feedback_never_crash_a_codec)
{
    for (uint64_t seed = 0; seed < 800 * test_seed_factor(); seed++) {
        struct ends *ends = ends_open(schemes[seed % SCHEMES]);
        struct test_flow flow = test_flow_new(seed, 1, WITH_ALL);
        struct random link = {seed};
        ends->params.mode = seed / SCHEMES % 2 ? MODE_O : MODE_R;
        ends->params.ip_depth = 4;
        if (seed / SCHEMES % 4 >= 2)
            ends->params.profiles = ROHC_V2_PROFILES;
        for (size_t n = 0; n < 200; n++, test_flow_next(&flow)) {
            if (ends_compress(ends, &flow.packet) != OUTCOME_OK)
                continue;
            struct held *coded = &ends->coded;
            while (random_chance(&link, 0.3))
                coded->bytes[random_below(&link, 1 + (uint32_t)ends->description.coded_len)] ^=
                    (uint8_t)random_next(&link);
            if (random_chance(&link, 0.05))
                coded->len = random_below(&link, (uint32_t)coded->len);
            const enum outcome outcome = ends_decompress(ends, coded->kind, held_span(coded));
            CHECK(outcome == OUTCOME_OK ? ip_header_present(held_span(&ends->restored))
                                        : outcome_is_drop(outcome));
            if (random_chance(&link, 0.3))
                ends->feedback.bytes[random_below(&link, 8)] ^= (uint8_t)random_next(&link);
            ends_feed_back(ends, ends->feedback.kind, held_span(&ends->feedback));
        }
    }
}

TEST(a_source_whose_sequence_numbers_wander_back_and_forth_is_not_taken_for_a_late_link)
{
    for (uint64_t seed = 0; seed < 2000 * test_seed_factor(); seed++) {
        struct random random = {seed};
        struct test_flow flow =
            test_flow_new(seed, 1, WITH_ALL & ~(WITH_TCP | WITH_UDP | WITH_ICMP));
        struct ends *ends = ends_open(&rohc_scheme);
        ends->params.profiles = seed % 2 ? ROHC_V2_PROFILES : ROHC_V1_PROFILES;
        ends->params.either_version = false;
        ends->params.robustness = (uint32_t)seed % 3;
        ends->params.reorder_depth = (uint32_t)seed % 7;
        ends->params.mode = (enum mode)(seed / 2 % (MODE_R + 1));
        flow.churn = 0.1;
        for (size_t n = 0; n < 200; n++, test_flow_next(&flow)) {
            test_case("seed %d, packet %zu", (int)seed, n);
            if (random_chance(&random, 0.1)) {
                const uint32_t reach = (uint32_t[]){8, 8, 80, 80, 1600}[random_next(&random) % 5];
                const uint32_t step = (uint32_t)(random_next(&random) % reach) - reach * 2 / 3;
                flow.packet.sn = (uint16_t)(flow.packet.sn + step);
                flow.packet.seq += step;
            }
            if (ends_compress(ends, &flow.packet) != OUTCOME_OK)
                continue;
            CHECK_EQ(ends_decompress(ends, ends->coded.kind, held_span(&ends->coded)), OUTCOME_OK);
            CHECK(ends_agree(ends));
            if (ends->feedback.len)
                ends_feed_back(ends, ends->feedback.kind, held_span(&ends->feedback));
        }
    }
}

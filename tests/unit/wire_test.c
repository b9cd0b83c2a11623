#include "packet/table.h"
#include "unit/vector.h"
#include "wire/checksum.h"
#include "wire/crc.h"
#include "wire/layout.h"
#include "wire/reader.h"

TEST(a_read_past_the_end_yields_zeros_and_sticks)
{
    struct reader in = reader_of(hex("010203"));
    CHECK_EQ(read16(&in), 0x0102);
    CHECK_EQ(read16(&in), 0);
    CHECK_EQ(read8(&in), 0);
    CHECK(in.failed);
}

TEST(a_write_that_does_not_fit_is_left_out_and_sticks)
{
    uint8_t room[3];
    struct writer out = writer_of(room, sizeof room);
    write16(&out, 0x0102);
    write16(&out, 0x0304);
    write8(&out, 5);
    CHECK(out.failed);
    CHECK_HEX(written_since(&out, 0), "0102");
}

TEST(the_CRCs_match_the_bitwise_reference_at_every_length)
{
    const struct span bytes =
        hex("4500003c11004000401114a30a0100010a020001138c138e0028a1b2c3d4e5f6");
    for (size_t len = 0; len <= bytes.len; len++) {
        const struct span part = {bytes.data, len};
        CHECK_EQ(crc_of(CRC3, part), reference_crc(3, part));
        CHECK_EQ(crc_of(CRC7, part), reference_crc(7, part));
        CHECK_EQ(crc_of(CRC8, part), reference_crc(8, part));
    }
    CHECK(fcs_holds(hex("313233343536373839 2639f4cb")));
    CHECK(!fcs_holds(hex("313233343536373839 cbf43926")));
}

TEST(a_CRC_3_summed_from_short_fields_matches_the_bitwise_reference)
{
    const struct span bytes = hex("4500003c11004000401114a30a0100010a020001138c138e0028a1b2");
    for (size_t width = 1; width <= 4; width++) {
        struct crc3_sum sum = {.bits = crc_start(CRC3)};
        while (sum.len <= 24) {
            crc3_add(&sum, bytes.data + sum.len, width);
            CHECK_EQ(crc3_finish(sum), reference_crc(3, (struct span){bytes.data, sum.len}));
        }
    }
}

TEST(the_Internet_checksum_folds_its_carries)
{
    const struct span bytes = hex("0001 f203 f4f5 f6f7 ab");
    CHECK_EQ(checksum_finish(checksum_add(0, bytes.data, 8)), 0xffff - 0xddf2);
    CHECK_EQ(checksum_finish(checksum_add(0, bytes.data, 9)), 0xffff - 0x88f3);
    CHECK_EQ(checksum_adjust(0xdd2f, 0x5555, 0x3285), 0);
}

TEST(the_Internet_checksum_matches_a_sum_of_bytes_at_every_length)
{
    uint8_t bytes[200];
    uint64_t sum = 0;
    for (size_t len = 0; len < sizeof bytes; len++) {
        bytes[len] = (uint8_t)(0xff - len * len % 97);
        sum += len % 2 ? bytes[len] : bytes[len] * 256U;
        CHECK_EQ(checksum_finish(checksum_add(0, bytes, len + 1)), checksum_finish(sum));
    }
}

TEST(a_layout_joins_the_pieces_of_a_field)
{
    struct layout layout;
    layout_compile(&layout, "110aaaaa ab0bbbbb", "ab");
    CHECK(layout.size == 2 && layout.width[0] == 6 && layout.width[1] == 6);
    const uint64_t word = layout_pack(&layout, (const uint32_t[]){0x1ab, 0x21});
    CHECK_EQ(word >> 48, 0xd5c1);
    CHECK(layout_matches(&layout, word) && !layout_matches(&layout, word | UINT64_C(0x20) << 48));
    uint32_t values[2] = {0};
    layout_unpack(&layout, word, values);
    CHECK(values[0] == 0x2b && values[1] == 0x21);
}

TEST(numbers_are_decimal_or_hexadecimal_and_never_overflow)
{
    uint64_t value;
    CHECK(text_number(text_of("010"), 99, &value) && value == 10);
    CHECK(text_number(text_of("0xFf"), 255, &value) && value == 255);
    const char *const bad[] = {"", "-1", "1e3", "0x", "256", "18446744073709551617", " 1"};
    for (size_t i = 0; i < COUNT(bad); i++)
        CHECK(!text_number(text_of(bad[i]), 255, &value));
}

TEST(controls_and_invalid_UTF_8_are_escaped)
{
    char out[64];
    text_escape(hex("61 1b 0a c3a9 c0af eda080 e280ae c29b ff"), out, sizeof out);
    CHECK_STR(out, "a\\x1b\\x0a\xc3\xa9\\xc0\\xaf\\xed\\xa0\\x80\\xe2\\x80\\xae\\xc2\\x9b\\xff");
}

TEST(a_table_finds_its_values_and_knows_the_oldest)
{
    struct table table = {0};
    struct key key = {.words = 1};
    for (key.word[0] = 0; key.word[0] < 10000; key.word[0]++)
        *(uint64_t *)table_add(&table, &key, sizeof(uint64_t)) = key.word[0];
    CHECK(!table_find(&table, &key));
    for (key.word[0] = 0; key.word[0] < 10000; key.word[0] += 2)
        CHECK_EQ(*(uint64_t *)table_find(&table, &key), key.word[0]);
    table_remove(&table, table_oldest(&table));
    CHECK_EQ(*(uint64_t *)table_oldest(&table), 3);
    CHECK_EQ(table.count, 9999);
    table_clear(&table);
}

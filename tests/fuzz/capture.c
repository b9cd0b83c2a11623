/* The parsers of pcap and pcapng. An input is the file. */
#include "capture/records.h"
#include "fuzz/fuzz.h"
#include "support/hex.h"

static void run(struct span bytes)
{
    struct records records = {0};
    struct frame frame;
    for (;;) {
        const struct record record = records_parse(&records, bytes, &frame);
        REQUIRE(!record.len == !!record.fault);
        if (!record.len || record.len > bytes.len)
            break;
        if (record.format) {
            REQUIRE(frame.bytes.data > bytes.data &&
                    frame.bytes.data + frame.bytes.len <= bytes.data + record.len);
            REQUIRE(records_format(&records, &(struct capture_format){0}));
        }
        bytes = span_from(bytes, record.len);
    }
    records_release(&records);
}

static void seed(uint32_t number, struct writer *out)
{
    /* A section, an interface with its time options, then frames; last, a pcap. */
    static const char *const sections[] = {
        "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c"
        "00000001 0000002c 00010000 00000000 00090001 09000000 000e0008 0000000000000001"
        "00000000 0000002c"
        "00000006 00000024 00000000 00000001 00000002 00000004 00000008 01020304 00000024"
        "00000003 00000014 00000004 01020304 00000014",
        "0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffffffffffff 1c000000"
        "01000000 1c000000 65000000 40000000 09000100 8a000000 1c000000"
        "02000000 24000000 00000000 01000000 02000000 04000000 04000000 01020304 24000000",
        ("d4c3b2a1 02000400 00000000 00000000 00000400 01000000"
         "01000000 02000000 04000000 08000000 01020304"),
    };
    uint8_t room[256];
    write_span(out, hex_bytes(sections[number % 3], room, sizeof room));
    write_span(out, hex_bytes(sections[number / 3 % 2], room, sizeof room));
}

const struct target capture_target = {"capture", run, seed};

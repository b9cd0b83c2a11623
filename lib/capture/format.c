#include "capture/format.h"

#include <endian.h>
#include <errno.h>
#include <pcap/pcap.h>
#include <string.h>

enum { LINKTYPE_ATM_RFC1483 = 100, LINKTYPE_RAW = 101, LINKTYPE_ATM_CLIP = 106, OPENBSD_RAW = 14 };

/* The first of a link type's numbers is the one written. */
static const struct {
    int dlt;
    enum link_type link;
} links[] = {
    {DLT_EN10MB, LINK_ETHERNET},   {DLT_PPP, LINK_PPP},
    {DLT_PPP_SERIAL, LINK_PPP},    {DLT_LINUX_SLL, LINK_SLL},
    {DLT_LINUX_SLL2, LINK_SLL2},   {DLT_RAW, LINK_RAW},
    {LINKTYPE_RAW, LINK_RAW},      {OPENBSD_RAW, LINK_RAW},
    {DLT_IPV4, LINK_RAW},          {DLT_IPV6, LINK_RAW},
    {DLT_NULL, LINK_LOOPBACK},     {DLT_LOOP, LINK_LOOPBACK},
    {DLT_C_HDLC, LINK_CISCO_HDLC}, {DLT_FRELAY, LINK_FRAME_RELAY},
};

struct capture_format format_of_dlt(int dlt, bool nanoseconds)
{
    for (size_t i = 0; i < COUNT(links); i++)
        if (links[i].dlt == dlt)
            return (struct capture_format){dlt == OPENBSD_RAW || dlt == LINKTYPE_RAW ? DLT_RAW
                                                                                     : dlt,
                                           links[i].link, nanoseconds};
    return (struct capture_format){dlt, LINK_UNKNOWN, nanoseconds};
}

struct capture_format format_of_linktype(uint32_t linktype, bool nanoseconds)
{
    if (linktype == LINKTYPE_ATM_RFC1483 || linktype == LINKTYPE_ATM_CLIP)
        linktype = linktype == LINKTYPE_ATM_CLIP ? DLT_ATM_CLIP : DLT_ATM_RFC1483;
    return format_of_dlt((int)linktype, nanoseconds);
}

struct capture_format format_on_link(struct capture_format format, enum link_type link)
{
    for (size_t i = 0; i < COUNT(links) && format.link != link; i++)
        if (links[i].link == link)
            format = format_of_dlt(links[i].dlt, format.nanoseconds);
    return format;
}

const char *format_link_name(struct capture_format format)
{
    const char *name = pcap_datalink_val_to_name(format.dlt);
    return name ? name : "unnamed";
}

/* libpcap knows the number that each link type has in a file. */
bool format_header(struct capture_format format, uint8_t *header)
{
    uint8_t room[PCAP_HEADER_LEN + 1] = {0}; /* the stream adds a null */
    pcap_t *model = pcap_open_dead_with_tstamp_precision(
        format.dlt, FRAME_MAX,
        format.nanoseconds ? PCAP_TSTAMP_PRECISION_NANO : PCAP_TSTAMP_PRECISION_MICRO);
    FILE *stream = model ? fmemopen(room, sizeof room, "w") : NULL;
    const bool written = stream && pcap_dump_fopen(model, stream);
    if (stream)
        fclose(stream);
    if (model)
        pcap_close(model);
    errno = stream ? EPROTONOSUPPORT : ENOMEM;
    memcpy(header, room, PCAP_HEADER_LEN);
    return written;
}

uint32_t load_ordered32(const uint8_t *at, bool little)
{
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return little ? le32toh(word) : be32toh(word);
}

uint16_t read_ordered16(struct reader *in, bool little)
{
    const uint16_t value = read16(in);
    return little ? swap16(value) : value;
}

uint32_t read_ordered32(struct reader *in, bool little)
{
    const struct span word = read_span(in, sizeof(uint32_t));
    return word.len ? load_ordered32(word.data, little) : 0;
}

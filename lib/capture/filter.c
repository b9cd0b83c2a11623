#include "capture/filter.h"

#include <pcap/pcap.h>
#include <stdlib.h>

enum { MAX_LINK_TYPES = 16 };

struct filter {
    const char *expression;
    size_t count;
    struct {
        int dlt;
        struct bpf_program code; /* no instructions if the link type cannot match */
    } programs[MAX_LINK_TYPES];
};

/* libpcap compiles otherwise for a file than for this machine: for any system's AF_INET6, and
 * without what only a kernel knows. */
static pcap_t *open_empty_file(struct capture_format format, uint8_t *header)
{
    char cause[PCAP_ERRBUF_SIZE];
    FILE *stream = format_header(format, header) ? fmemopen(header, PCAP_HEADER_LEN, "r") : NULL;
    pcap_t *file = stream ? pcap_fopen_offline(stream, cause) : NULL;
    if (stream && !file)
        fclose(stream);
    return file;
}

static bool compile(struct filter *filter, struct capture_format format, pcap_t *file,
                    struct error *error)
{
    uint8_t header[PCAP_HEADER_LEN];
    struct bpf_program *code = &filter->programs[filter->count].code;
    filter->programs[filter->count++].dlt = format.dlt;
    pcap_t *model = file ? file : open_empty_file(format, header);
    if (!model)
        return refuse(error, "link type %d cannot be filtered", format.dlt);
    const bool good = pcap_compile(model, code, filter->expression, 1, PCAP_NETMASK_UNKNOWN) == 0 ||
                      refuse(error, "%s; see pcap-filter(7)", pcap_geterr(model));
    if (!file)
        pcap_close(model);
    return good;
}

struct filter *filter_new(const char *expression, struct capture_format format, struct pcap *file,
                          struct error *error)
{
    struct filter *filter = calloc(1, sizeof *filter);
    if (!filter) {
        refuse(error, "out of memory");
        return NULL;
    }
    filter->expression = expression;
    if (compile(filter, format, file, error))
        return filter;
    filter_free(filter);
    return NULL;
}

void filter_free(struct filter *filter)
{
    for (size_t i = 0; filter && i < filter->count; i++)
        pcap_freecode(&filter->programs[i].code);
    free(filter);
}

__attribute__((noinline)) bool filter_matches(struct filter *filter, struct capture_format format,
                                              const struct frame *frame)
{
    size_t i = 0;
    while (i < filter->count && filter->programs[i].dlt != format.dlt)
        i++;
    if (i == MAX_LINK_TYPES)
        return false;
    if (i == filter->count)
        compile(filter, format, NULL, &(struct error){""});
    const struct bpf_program *code = &filter->programs[i].code;
    const struct pcap_pkthdr record = {.caplen = (uint32_t)frame->bytes.len,
                                       .len =
                                           (uint32_t)((int64_t)frame->bytes.len + frame->missing)};
    return code->bf_insns && pcap_offline_filter(code, &record, frame->bytes.data);
}

#include "common/second_input.h"

#include "common/fail.h"
#include "common/files.h"
#include "common/interrupt.h"

static bool go_on(void *user, bool blocked)
{
    (void)user;
    return !blocked || !interrupt_name();
}

void second_input_open(struct second_input *input)
{
    struct error error;
    if (is_standard(input->path))
        fail("%s: standard input is for the packets; name a file", input->option);
    protect_input(input->path);
    input->capture = capture_open(input->path, (struct read_hook){go_on, NULL}, &error);
    if (!input->capture)
        fail("%s: %s: %s", input->option, input->path, error.text);
}

bool second_input_read(struct second_input *input, struct frame *frame)
{
    struct error error;
    const enum read_result result = capture_read(input->capture, frame, &error);
    if (result == READ_FRAME)
        return true;
    capture_close(input->capture);
    input->capture = NULL;
    if (result != READ_END)
        fail("%s: %s: %s", input->option, input->path, error.text);
    return false;
}

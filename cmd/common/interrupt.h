/* SIGINT and SIGTERM, which ask a tool to finish with what it has read. */
#ifndef COMMON_INTERRUPT_H
#define COMMON_INTERRUPT_H

/* Also has a write that cannot go on fail, and not end the process. */
void interrupt_catch(void);
/* "SIGINT", "SIGTERM", or NULL if neither has come. */
const char *interrupt_name(void);

#endif

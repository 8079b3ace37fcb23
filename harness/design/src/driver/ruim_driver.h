/* Between ruim and the C driver of your block. Simulated time passes only inside the functions that
 * ruim gives. */
#ifndef RUIM_DRIVER_H
#define RUIM_DRIVER_H

#include <stdbool.h>
#include <stdint.h>

/* Later versions only add to this one. */
#define RUIM_DRIVER_VERSION 1

#ifdef __cplusplus
extern "C" {
#endif

/* ruim gives these. A clock is the first under [clocks] in the design file, or else CLK. */

/* One access on the bus, as wide as its data. */
uint32_t ruim_read(uint32_t address);
void ruim_write(uint32_t address, uint32_t value);
/* An output or a probe, as it is now. */
uint64_t ruim_get(const char *port);
/* An input that is tied to "driver". The next clock edge sees the value. */
void ruim_set(const char *port, uint64_t value);
/* Returns just after so many rising edges. */
void ruim_wait(uint32_t clocks);
/* The same, but returns sooner, with true, if an edge finds the port `irq` high. */
bool ruim_wait_irq(uint32_t clocks);

/* The driver of a UART or a terminal supplies these. */

struct ruim_line {
    uint32_t f, d; /* a bit lasts f/d cycles of CLK */
    bool inverse;  /* the inverse convention: low is 1, and the most significant bit goes first */
    bool t1;       /* T=1, which has no error signal and no repetition */
};

/* Returns false if the block cannot work so. The test is then skipped. */
bool ruim_uart_setup(const struct ruim_line *line);
/* Returns once the character, and any repetition of it, is over. */
void ruim_uart_send(uint8_t byte);
/* The next byte, or -1 if none has come yet. */
int ruim_uart_receive(void);
/* Or-ed into a byte that came with bad parity under T=1. */
#define RUIM_PARITY_ERROR 0x100

/* The driver of a terminal also supplies these. The first two return once RST has risen. */

void ruim_activate(void);
void ruim_warm_reset(void);
void ruim_deactivate(void);
/* These two are optional: they hold CLK at a level, and let it run again. */
void ruim_clock_stop(bool high);
void ruim_clock_start(void);

/* The driver of a CAVE core supplies this. */

struct ruim_cave {
    uint8_t regs[16]; /* R00 to R15 */
    uint8_t lfsr[4];  /* A to D, the most significant byte first */
    uint8_t off1, off2;
};

/* Takes the state through 4 or 8 rounds. */
void ruim_cave_run(struct ruim_cave *state, int rounds);

#ifdef __cplusplus
}
#endif
#endif

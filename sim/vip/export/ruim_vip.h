/* ruim's terminal, card and monitor for any simulator. Link with -lruim_vip.
 *
 * Any number of instances may exist; use each from one thread. Text is UTF-8, and bytes are text in
 * hex. Text that a call gives lasts until that thread's next call. A call that cannot be done returns
 * NULL or -1, and ruim_vip_error() says why. Options are lines of NAME=VALUE; an empty value is the
 * default. A later version only adds to this file. */
#ifndef RUIM_VIP_H
#define RUIM_VIP_H

#ifdef __cplusplus
extern "C" {
#endif

#define RUIM_VIP_VERSION 1

/* A contact's level, numbered as in SystemVerilog's DPI. On I/O, Z is the pull-up. */
enum { RUIM_VIP_0, RUIM_VIP_1, RUIM_VIP_Z, RUIM_VIP_X };

/* The library's RUIM_VIP_VERSION, which must be at least this file's. */
int ruim_vip_version(void);
const char *ruim_vip_error(void);

/* KIND         OPTIONS
 * "terminal"   profile, seed, reference (0 or 1), io ("line", or "drive" for the card's own drive)
 * "card"       profile, name, json, junit: the reference card on the contacts, with a monitor
 * "monitor"    name, json, junit
 * "model"      profile: the reference card at the level of commands */
void *ruim_vip_new(const char *kind, const char *options);

/* Call at the end of the simulation, and then take the events. Returns 0 if all checks have held, 1
 * if one has failed, and 2 if work was refused, was unfinished or never began. */
int ruim_vip_finish(void *instance);
void ruim_vip_free(void *instance);

/* Takes the oldest event, and gives its text. Take them all after each call that lets time pass. */
enum {
    RUIM_VIP_NONE,
    RUIM_VIP_NOTE,
    RUIM_VIP_WARNING,
    RUIM_VIP_ERROR,    /* a failure that belongs to no job */
    RUIM_VIP_ATR,
    RUIM_VIP_EXCHANGE, /* COMMAND => RESPONSE */
    RUIM_VIP_HELD,     /* a job has passed; the last response or else ATR of its lines */
    RUIM_VIP_FAILED,   /* a job has failed; the findings */
    RUIM_VIP_UNABLE    /* a job could not be done; the cause */
};
int ruim_vip_event(void *instance, const char **text);

/* Give a terminal its next job: a vector file or folder (options json, junit, filter and shard), or
 * lines of the vector language, which go on from where the last ones left the card. */
int ruim_vip_run(void *terminal, const char *path, const char *options);
int ruim_vip_perform(void *terminal, const char *lines);

/* Tells a terminal how many cycles the last step ran, and how I/O reads. Drive the `contacts`, and
 * then do what the result says before the next step:
 *   CLOCK  run cycles of CLK, each low and then high, until `amount` have passed or I/O no longer
 *          reads `steady` at the end of one. Z reads as 1.
 *   HOLD   hold CLK as `contacts` has it for `amount` nanoseconds.
 *   REST   wait until it has been given a job. */
enum { RUIM_VIP_CLOCK, RUIM_VIP_HOLD, RUIM_VIP_REST };
enum { RUIM_VIP_VCC = 1, RUIM_VIP_RST = 2, RUIM_VIP_CLK = 4, RUIM_VIP_PULL_IO_LOW = 8 };
int ruim_vip_step(void *terminal, long long cycles, int io, int *contacts, int *steady,
                  long long *amount);

/* Shows a card or a monitor the contacts after `cycle` rising edges of CLK. Call it when VCC, RST or
 * I/O changes, when CLK is unknown or has `stopped` at the level `clk`, and once `cycle` has reached
 * the `deadline`. Returns 1 if the card now pulls I/O low, or else 0. */
int ruim_vip_follow(void *instance, long long cycle, int vcc, int rst_n, int clk, int io,
                    int stopped, long long *deadline);

/* A model's ATR, and its response to a command. */
const char *ruim_vip_reset(void *model);
const char *ruim_vip_exchange(void *model, const char *command);

/* An ATR, judged and explained, as an entry of `ruim atr --json`. */
const char *ruim_vip_atr(const char *atr);

/* PROCEDURE             INPUT, WITH LENGTHS IN BYTES                 RESULT
 * "rounds4", "rounds8"  registers 16, LFSR 4, offsets 2              the same
 * "checksum"            A-key 8, ESN 4                               checksum 3
 * "ssd"                 A-key 8, RANDSSD 7, ESN 4                    SSD_A 8, SSD_B 8
 * "sign"                SSD_A 8, RAND 4, AUTH_DATA 3, ESN 4          signature 3
 * "keys"                the same, then SSD_B 8                       CMEA key 8, VPM 65
 * "cmea"                key 8, message                               message */
const char *ruim_vip_cave(const char *procedure, const char *input);

#ifdef __cplusplus
}
#endif
#endif

/* The card's side of ISO/IEC 7816-3: the ATR, a PPS, and then T=0 until the next reset. */
#include "bytes.h"
#include "commands.h"
#include "image.h"
#include "store.h"
#include "uart.h"

#define TS_INVERSE     0x3F
#define PPSS           0xFF
#define PPS0_HAS_1     0x10
#define MOST_NULL_ETUS 4095

/* Tables 7 and 8; 0 is reserved. */
static const uint16_t F[16] = {372, 372, 558, 744, 1116, 1488, 1860, 0, 0, 512, 768, 1024, 1536, 2048};
static const uint8_t D[16] = {0, 1, 2, 4, 8, 16, 32, 64, 12, 20};

static _Noreturn void stay_mute(void) {
    for (;;) SLEEP = 0;
}

static bool is_offered(uint8_t rate) {
    unsigned f = F[rate >> 4], d = D[rate & 15];
    return f != 0 && d != 0 && f <= F[IMAGE->rate >> 4] && d <= D[IMAGE->rate & 15];
}

/* Clause 9, after PPSS. A rate that is not on offer is answered with the default one. */
static void answer_pps(void) {
    uint8_t pps0, rest[4];
    uart_receive(&pps0, 1);
    unsigned length = 1 + (pps0 >> 4 & 1) + (pps0 >> 5 & 1) + (pps0 >> 6 & 1);
    uart_receive(rest, length);
    uint8_t check = PPSS ^ pps0;
    for (unsigned i = 0; i < length; i++) check ^= rest[i];
    if (check != 0 || (pps0 & 0x0F) != 0) stay_mute();

    if (pps0 & PPS0_HAS_1 && is_offered(rest[0])) {
        uart_send((uint8_t[]){PPSS, PPS0_HAS_1, rest[0], PPSS ^ PPS0_HAS_1 ^ rest[0]}, 4);
        uart_set_rate(rest[0]);
    } else {
        uart_send((uint8_t[]){PPSS, 0, PPSS}, 3);
    }
}

static uint16_t transfer_and_execute(struct apdu *apdu) {
    if (apdu->direction == INCOMING && apdu->length > 0) {
        uart_send(&apdu->ins, 1);
        uart_receive(apdu->data, apdu->length);
    }

    /* The waiting time is at least 960 etus for each unit of WI. */
    uart_send_nulls(least(480 * IMAGE->waiting_integer, MOST_NULL_ETUS));
    uint16_t status = execute(apdu);
    uart_send_nulls(0);

    if (apdu->direction == OUTGOING && status == SW_OK) {
        uart_send(&apdu->ins, 1);
        uart_send(apdu->data, apdu->length);
    }
    return status;
}

/* Clause 10.3, after CLA. */
static void serve(uint8_t cla) {
    static struct apdu apdu;
    uint8_t header[4];
    uart_receive(header, sizeof header);
    apdu.cla = cla, apdu.ins = header[0], apdu.p1 = header[1], apdu.p2 = header[2];
    uint16_t status = accept_header(&apdu, header[3]);
    if (status == SW_OK) status = transfer_and_execute(&apdu);
    uart_send((uint8_t[]){status >> 8, status}, 2);
}

_Noreturn void main(void) {
    if (IMAGE->version != IMAGE_VERSION) stay_mute();
    uart_start(IMAGE->atr[0] == TS_INVERSE);
    uart_send(IMAGE->atr, IMAGE->atr_length);
    if (IMAGE->specific_mode) uart_set_rate(IMAGE->rate);

    /* Recovery can outlast the 40,000 clocks in which the ATR must begin. */
    store_recover();
    begin_session();

    for (bool negotiable = !IMAGE->specific_mode;; negotiable = false) {
        uint8_t first;
        uart_receive(&first, 1);
        if (negotiable && first == PPSS) answer_pps();
        else serve(first);
    }
}

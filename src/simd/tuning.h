/* Every constant that decides which reader takes a text. None changes a result. They are round
 * figures from x86-64, and the other kernels take those of AVX2. */
#ifndef LJ_TUNING_H
#define LJ_TUNING_H

/* The direct reader starts at once, and the batch parser only after some 200 cycles. But that is
 * quicker at numbers and indentation, and with AVX-512 at everything. They break even near here. */
enum { LONGEST_SHORT_TEXT = 2048, LONGEST_SHORT_TEXT_FOR_QUICK_BATCHES = 1024 };

/* ---- The follower's accounts, in cycles: what it saves or loses against the other two ---- */

enum {
    /* One comparison passes all of a step's glue, where the others go token by token. But each step
     * waits for the last, so a step with little glue, as in an array of numbers, is a loss. */
    GAIN_OF_KEY = 6,
    GAIN_OF_INDENT = 6,
    GAIN_OF_TOKEN = 3, /* a bracket or a null */
    COST_OF_STEP = 4,
    COST_OF_LONG_STRING = 8, /* whose end it must search for */

    /* It lists no places, which takes the others a cycle for this many bytes, by their vectors. */
    BYTES_TO_LIST_16 = 4,
    BYTES_TO_LIST_32 = 8,
    BYTES_TO_LIST_64 = 32,

    /* It sets more up for each text than the direct reader does, but in a stream only once. */
    COST_OF_TEXT = 20,

    /* Nor does it first make lines of other records, which takes a cycle for this many bytes. */
    BYTES_TO_SEPARATE = 8,

    /* For a tape, the batch parser converts these side by side, and decodes those from a list. */
    COST_OF_HARD_NUMBER = 30,
    COST_OF_ESCAPES = 8, /* for each run of them */

    COST_OF_MISS = 40,      /* two wrong guesses of the CPU's, and a short search */
    COST_OF_LEARNING = 200, /* a step, apart from its bytes */
    COST_OF_PLAIN_BYTE = 4, /* that is looked at in a plain loop, or is read in vain */
};

/* ---- The policy ---- */

enum {
    /* A resting follower gets a cycle of credit for so many bytes. No reader takes more than six
     * bytes in a cycle, so what it can lose stays under a tenth. */
    BYTES_FOR_A_CYCLE = 64,

    /* Its first try has more, so that it can learn one long text and still gain on that. */
    BYTES_FOR_A_FIRST_CYCLE = 5,

    /* In bytes. A document that reads less than this never takes the follower's memory. The longest
     * rest gives enough credit to learn some hundreds of steps. */
    SHORTEST_REST = 128 << 10,
    LONGEST_REST = 8 << 20,

    /* So that it soon stops, when input that it did well on changes. */
    MOST_CREDIT = 1 << 19,
};

#endif

/* A target takes any bytes. It must refuse them with a message, or give something that is sound. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <hjlab.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0                                                                         \
                 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

typedef struct {
    const uint8_t *bytes;
    size_t size;
} input;

/** Each target defines this. */
hj_status fuzz_one(input in, hj_error *err);

/** The next byte; 0 past the end. */
uint8_t take_byte(input *in);

/** A number from one byte. Most are small multiples of 1/4, so that points coincide and line up;
 *  some are extreme. */
double take_number(input *in);

/** Put the bytes into a file in a private folder, and return its path. */
const char *write_input(input in, const char *extension);

/** Use a mesh or a field as scenarios do, and check what comes of it. */
void exercise_mesh(hj_mesh *mesh);
void exercise_field(hj_field *u);

#endif

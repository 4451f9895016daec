/* The mesh part of an Abaqus or CalculiX deck. Each body's elements are the set BODY_<entity id>, and all
 * nodes are the set NALL. */
#ifndef WH_IO_INP_H
#define WH_IO_INP_H

#include "io/listing.h"

/* CalculiX reads 20 characters of a number, and this takes at most that. */
#define WH_INP_REAL "%.13g"

/* `problem` gives the sections. Without one, sheets are shells. */
void wh_write_inp_mesh(FILE *stream, const wh_listing *listing, const wh_problem *problem);
/* The number by which decks name a side of a solid's or a plane model's element. */
int wh_inp_side(const wh_listing *listing, wh_element_side side);

#endif

/* The lowest level of a DXF file, text or binary: groups of a code and a value, and records of groups. */
#ifndef WH_IO_DXF_GROUPS_H
#define WH_IO_DXF_GROUPS_H

#include "kernel/input.h"

typedef struct {
  int code;
  int line; /* in a binary file, twice the number of the group */
  union {
    const char *text; /* in the input, or in `strings` */
    double number;
  };
} wh_dxf_group;

typedef struct {
  WH_ARRAY(wh_dxf_group) groups; /* the last is the end of the file */
  wh_buffer strings;
} wh_dxf_file;

wh_status wh_dxf_scan(const wh_input *input, wh_dxf_file *file);
void wh_dxf_file_free(wh_dxf_file *file);

/* A record is a group of code 0, which names its type, and the groups up to the next such. */
typedef const wh_dxf_group *wh_dxf_record;

bool wh_dxf_is(wh_dxf_record record, const char *type);
/* Whether a record ends its section, or the file. */
bool wh_dxf_ends(wh_dxf_record record);
/* The end of the file is followed by itself. */
wh_dxf_record wh_dxf_next(wh_dxf_record record);
/* The record's first group of a code, or NULL. */
const wh_dxf_group *wh_dxf_find(wh_dxf_record record, int code);
double wh_dxf_number(wh_dxf_record record, int code, double otherwise);
/* The same as an integer, such as flags or a count. */
int wh_dxf_integer(wh_dxf_record record, int code, int otherwise);
const char *wh_dxf_text(wh_dxf_record record, int code, const char *otherwise);

#endif

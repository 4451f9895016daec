/* The .whittle file: a model with its virtual topology, names, attributes, cases and history. It is plain
 * data, so opening one runs nothing. doc/whittle-format.md has the layout. */
#ifndef WH_IO_MODEL_FILE_H
#define WH_IO_MODEL_FILE_H

#include "model/model.h"

/* Warns of each attribute that is given as a function, which is saved as a gap. */
wh_status wh_model_save(const wh_model *model, const char *path);
/* Whether a file has the extension or the first bytes of one. */
bool wh_is_model_file(const char *path);
wh_status wh_model_load(const char *path, wh_model **model);

/* The contents without their envelope of signature, checksum and compression. The bytes may be hostile. */
void wh_model_to_bytes(const wh_model *model, wh_buffer *bytes);
wh_status wh_model_from_bytes(const char *bytes, size_t size, wh_model **model);

#endif

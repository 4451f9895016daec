/* Mesh files: Gmsh's .msh, VTK's .vtu, Abaqus's .inp, Nastran's .bdf, and .stl. doc/export.md describes them.
 */
#ifndef WH_IO_MESH_FILE_H
#define WH_IO_MESH_FILE_H

#include "io/listing.h"

/* The format follows the extension. The file appears whole or not at all. */
wh_status wh_write_mesh(const char *path, const wh_mesh *mesh, const wh_groups *groups,
                        const wh_ints *stiffeners);

/* The writers behind it. */
wh_status wh_write_msh(FILE *stream, const wh_listing *listing);
wh_status wh_write_mesh_vtu(FILE *stream, const wh_listing *listing);
wh_status wh_write_inp(FILE *stream, const wh_listing *listing);
wh_status wh_write_bdf(FILE *stream, const wh_listing *listing);

/* Puts a group's name in `label`, of `size` bytes, as solvers' decks allow it: a letter, then letters, digits
 * and underscores. It differs, whatever the case, from every name in `taken`, which it joins. */
void wh_deck_label(const char *name, wh_notes *taken, char *label, size_t size);

#endif

/* Bosses and pockets of solids, lettering and openings that are not round among them.
 *
 * An inner loop of a face is a mouth. Cut along all mouths, the skin falls into cells; a cell, with those
 * that stand on it, is a boss if it encloses material and a pocket if it encloses air. */
#include "feature/survey.h"
#include "model/flux.h"

/* On a curved face, an inner loop's vector area is against the mean normal by at least this share. */
static const double FACING = 0.5;
/* Lettering is no deeper than LETTER_DEPTH strokes and no longer than LETTER_LENGTH of them, and its outline
 * is LETTER_OUTLINE strokes or more, and LETTER_WINDING times longer than that of a bar of its length. */
static const double LETTER_DEPTH = 1.5, LETTER_LENGTH = 20, LETTER_OUTLINE = 14, LETTER_WINDING = 1.3;
/* Depths on one face that agree to this share are of one inscription. */
static const double SAME_DEPTH = 0.02;

typedef struct {
  int host, guest;      /* faces: the one that has the loop, and one across it */
  wh_vec3 area, middle; /* the area points into the material */
  bool rises;           /* the guest stands out from the host */
} mouth;

typedef struct {
  wh_feature feature;
  int cell, host;
  double depth, stroke; /* the stroke is 0 unless it may be a letter */
  bool winds;
} relief;

typedef struct {
  wh_survey *survey;
  WH_ARRAY(mouth) mouths;
  int *sets;
  wh_ints *faces, *entries,
      *exits;   /* by cell: its faces, the mouths that lead into it, and those in its faces */
  int *visited; /* by cell: the cell whose relief last took it in */
  WH_ARRAY(relief) reliefs;
} relief_finder;

static bool is_mouth(const wh_survey *survey, int face, int index, const wh_sites *walk, wh_vec3 area) {
  const wh_form *form = wh_entity_form(survey->topology, face);
  if (form && form->kind == WH_FORM_PLANE) return index > 0;
  bool revolved =
      form && (form->kind == WH_FORM_CYLINDER || form->kind == WH_FORM_CONE || form->kind == WH_FORM_TORUS);
  if (revolved && wh_winding(walk, &form->frame)) return false;
  wh_vec3 normal = {0};
  for (int i = 0; i < walk->count; i++)
    normal = wh_step(normal, wh_face_normal(survey->topology, face, &walk->at[i]), 1.0 / walk->count);
  return wh_dot(area, normal) < -FACING * wh_norm(area);
}

/* Lists a face's mouths, and marks their edges. */
static void find_mouths(relief_finder *self, int face, bool *cut) {
  const wh_uses *loops = &wh_survey_entity(self->survey, face)->down;
  int regions[2];
  wh_face_regions(self->survey->topology, face, regions);
  wh_sites walk = {0};
  for (int i = 0; loops->count > 1 && i < loops->count; i++, walk.count = 0) {
    const wh_uses *edges = &wh_survey_entity(self->survey, loops->at[i].id)->down;
    wh_survey_walk(self->survey, edges->at, edges->count, &walk);
    mouth found = {face, wh_survey_across(self->survey, edges->at[0].id, face)};
    found.area = wh_vector_area(&walk, &found.middle);
    if (!found.guest || !is_mouth(self->survey, face, i, &walk, found.area)) continue;
    if (!regions[0]) found.area = wh_scale(found.area, -1);
    double bend = wh_survey_joint(self->survey, edges->at[0].id)->bend;
    if (fabs(bend) <= WH_TANGENT)
      bend = wh_dot(wh_sub(wh_entity_center(self->survey->topology, found.guest), found.middle), found.area);
    found.rises = bend < 0;
    WH_PUSH(self->mouths, found);
    for (int k = 0; k < edges->count; k++) cut[edges->at[k].id] = true;
  }
  WH_FREE(walk);
}

static void form_cells(relief_finder *self) {
  const wh_topology *topology = self->survey->topology;
  bool *cut = WH_NEW(bool, topology->entities.count), *skin = WH_NEW(bool, topology->entities.count);
  for (int i = 0; i < topology->all[WH_FACE].count; i++) {
    int face = topology->all[WH_FACE].at[i];
    skin[face] = true;
    if (wh_survey_region(self->survey, face) > 0) find_mouths(self, face, cut);
  }
  wh_ints faces = {0};
  for (int i = 0; i < topology->all[WH_EDGE].count; i++, faces.count = 0) {
    if (cut[topology->all[WH_EDGE].at[i]]) continue;
    wh_topology_adjacent(topology, topology->all[WH_EDGE].at[i], WH_FACE, &faces);
    for (int k = 1; k < faces.count; k++) wh_sets_unite(self->sets, faces.at[0], faces.at[k]);
  }
  WH_FREE(faces);
  self->faces = wh_survey_groups(self->survey, self->sets, skin);
  for (int i = 0; i < self->mouths.count; i++) {
    wh_ints *entries = &self->entries[wh_sets_root(self->sets, self->mouths.at[i].guest)];
    wh_ints *exits = &self->exits[wh_sets_root(self->sets, self->mouths.at[i].host)];
    WH_PUSH(*entries, i);
    WH_PUSH(*exits, i);
  }
  free(cut);
  free(skin);
}

/* Gathers a cell and all that stands on it, and the mouths that lead into those from outside. Says whether
 * that is a part of the skin, and no larger than `largest`. */
static bool gather(relief_finder *self, int cell, double largest, wh_ints *faces, wh_ints *mouths) {
  wh_ints cells = {0};
  wh_box box = wh_box_empty();
  WH_PUSH(cells, cell);
  self->visited[cell] = cell;
  bool fits = true;
  for (int next = 0; next < cells.count && fits; next++) {
    const wh_ints *own = &self->faces[cells.at[next]], *exits = &self->exits[cells.at[next]];
    for (int i = 0; i < own->count && fits; i++) {
      box = wh_box_union(box, wh_entity_box(self->survey->topology, own->at[i]));
      fits = wh_box_diagonal(box) <= largest && wh_survey_region(self->survey, own->at[i]) > 0;
      WH_PUSH(*faces, own->at[i]);
    }
    for (int i = 0; i < exits->count && fits; i++) {
      int guest = wh_sets_root(self->sets, self->mouths.at[exits->at[i]].guest);
      if (self->visited[guest] != cell) WH_PUSH(cells, guest);
      self->visited[guest] = cell;
    }
  }
  for (int i = 0; i < cells.count && fits; i++) {
    const wh_ints *entries = &self->entries[cells.at[i]];
    for (int k = 0; k < entries->count; k++) {
      bool outside = self->visited[wh_sets_root(self->sets, self->mouths.at[entries->at[k]].host)] != cell;
      if (outside) WH_PUSH(*mouths, entries->at[k]);
      fits &= outside || i > 0;
    }
  }
  WH_FREE(cells);
  return fits;
}

static double enclosed_volume(const relief_finder *self, const wh_ints *faces, const wh_ints *mouths) {
  wh_vec3 apex = self->mouths.at[mouths->at[0]].middle;
  double volume = 0;
  for (int i = 0; i < faces->count; i++) {
    int regions[2];
    wh_face_regions(self->survey->topology, faces->at[i], regions);
    volume += (regions[0] ? 1 : -1) * wh_face_cone_volume(self->survey->topology, faces->at[i], apex);
  }
  for (int i = 1; i < mouths->count; i++) {
    const mouth *lid = &self->mouths.at[mouths->at[i]];
    volume += wh_dot(wh_sub(lid->middle, apex), lid->area) / 3;
  }
  return volume;
}

static double extent_along(const wh_sites *sites, wh_vec3 direction) {
  double low = INFINITY, high = -INFINITY;
  for (int i = 0; i < sites->count; i++) {
    low = wh_min(low, wh_dot(sites->at[i].at, direction));
    high = wh_max(high, wh_dot(sites->at[i].at, direction));
  }
  return high - low;
}

/* Samples the faces, and returns the direction across `up` in which their longest straight edge runs. */
static wh_vec3 sample_faces(wh_survey *survey, const wh_ints *faces, wh_vec3 up, wh_sites *sites) {
  wh_ints edges = {0};
  for (int i = 0; i < faces->count; i++) {
    const wh_form *form = wh_entity_form(survey->topology, faces->at[i]);
    if (!form || form->kind != WH_FORM_PLANE)
      WH_PUSH(*sites, wh_face_inner_site(survey->topology, faces->at[i]));
    const wh_uses *loops = &wh_survey_entity(survey, faces->at[i])->down;
    for (int k = 0; k < loops->count; k++) {
      const wh_uses *uses = &wh_survey_entity(survey, loops->at[k].id)->down;
      wh_survey_walk(survey, uses->at, uses->count, sites);
      for (int m = 0; m < uses->count; m++) WH_PUSH(edges, uses->at[m].id);
    }
  }
  wh_vec3 longest = {0};
  for (int i = 0; i < edges.count; i++) {
    const wh_form *form = wh_entity_form(survey->topology, edges.at[i]);
    if (!form || form->kind != WH_FORM_LINE) continue;
    wh_vec3 run =
        wh_scale(wh_reject(form->frame.axis[2], up), wh_entity_measure(survey->topology, edges.at[i]));
    if (wh_norm(run) > wh_norm(longest) + survey->topology->tolerance) longest = run;
  }
  WH_FREE(edges);
  for (int i = 1; wh_norm2(longest) == 0 && i < sites->count; i++)
    longest = wh_reject(wh_sub(sites->at[i].at, sites->at[0].at), up);
  return wh_unit(longest);
}

/* Takes the stroke of a shallow relief with one mouth from its volume and the area of its walls. */
static void measure_stroke(const relief_finder *self, relief *found, double length, wh_vec3 up) {
  const wh_survey *survey = self->survey;
  double walls = 0, area = fabs(found->feature.change) / found->depth;
  for (int i = 0; i < found->feature.entities.count; i++) {
    int face = found->feature.entities.at[i];
    wh_site site = wh_face_inner_site(survey->topology, face);
    walls += wh_entity_measure(survey->topology, face) *
             wh_norm(wh_cross(wh_face_normal(survey->topology, face, &site), up));
  }
  double perimeter = walls / found->depth, stroke = wh_strip_width(area, perimeter);
  if (!(found->depth <= LETTER_DEPTH * stroke && length <= LETTER_LENGTH * stroke && length >= 2 * stroke))
    return;
  found->stroke = stroke;
  found->winds = perimeter >= LETTER_WINDING * 2 * (length + stroke) && perimeter >= LETTER_OUTLINE * stroke;
}

static void try_cell(relief_finder *self, int cell, wh_feature_kind kind) {
  relief found = {{kind}, cell};
  wh_ints mouths = {0};
  /* A box can be up to three times as long as what it holds, if that is turned in it. */
  if (gather(self, cell, 3 * LETTER_LENGTH * self->survey->options.size, &found.feature.entities, &mouths))
    found.feature.change = -enclosed_volume(self, &found.feature.entities, &mouths);
  /* What rises from two faces is a neck or a strut, and holds the part together. */
  int feet = 0;
  for (int i = 0; i < mouths.count; i++) feet += self->mouths.at[mouths.at[i]].rises;
  if (kind == WH_BOSS ? found.feature.change < 0 && feet <= 1
                      : found.feature.change > 0 && (!feet || mouths.count == 1)) {
    const mouth *entry = &self->mouths.at[mouths.at[0]];
    wh_sites sites = {0};
    wh_vec3 up = wh_unit(entry->area),
            along = sample_faces(self->survey, &found.feature.entities, up, &sites);
    double length = wh_max(extent_along(&sites, along), extent_along(&sites, wh_cross(up, along)));
    found.host = entry->host;
    found.depth = extent_along(&sites, up);
    found.feature.size = wh_max(length, found.depth);
    if (mouths.count == 1 && found.depth > 0) measure_stroke(self, &found, length, up);
    WH_FREE(sites);
    WH_PUSH(self->reliefs, found);
  } else {
    wh_feature_free(&found.feature);
  }
  WH_FREE(mouths);
}

/* What winds like a letter is one, and so is a plain bar of the same depth on the same face. */
static void size_lettering(relief_finder *self) {
  double *depths = WH_NEW(double, self->survey->topology->entities.count);
  for (int i = 0; i < self->reliefs.count; i++)
    if (self->reliefs.at[i].winds) depths[self->reliefs.at[i].host] = self->reliefs.at[i].depth;
  for (int i = 0; i < self->reliefs.count; i++) {
    relief *letter = &self->reliefs.at[i];
    if (letter->winds ||
        (letter->stroke > 0 && fabs(letter->depth - depths[letter->host]) <= SAME_DEPTH * letter->depth))
      letter->feature.size = wh_max(letter->depth, letter->stroke);
  }
  free(depths);
}

/* Marks the faces of round holes. */
static wh_status mark_holes(const wh_survey *survey, bool *marks) {
  wh_features holes = {0};
  wh_survey unlimited = *survey;
  unlimited.options.size = INFINITY;
  unlimited.found = &holes;
  wh_status status = wh_find_holes(&unlimited);
  for (int i = 0; i < holes.count; i++)
    for (int k = 0; k < holes.at[i].entities.count; k++) marks[holes.at[i].entities.at[k]] = true;
  wh_features_free(&holes);
  return status;
}

/* Reports the reliefs that are small enough, but not those within another, nor round holes. */
static wh_status report(relief_finder *self, wh_feature_kind kind) {
  bool *taken = WH_NEW(bool, self->survey->topology->entities.count);
  wh_status status = kind == WH_POCKET ? mark_holes(self->survey, taken) : WH_OK;
  double *counts = WH_NEW(double, self->reliefs.count);
  int *order = WH_NEW(int, self->reliefs.count);
  for (int i = 0; i < self->reliefs.count; i++) counts[i] = -self->reliefs.at[i].feature.entities.count;
  wh_sort_order(counts, self->reliefs.count, order);
  for (int i = 0; i < self->reliefs.count; i++) {
    relief *next = &self->reliefs.at[order[i]];
    const wh_ints *own = &self->faces[next->cell], *all = &next->feature.entities;
    bool fresh = false;
    for (int k = 0; k < own->count; k++) fresh |= !taken[own->at[k]];
    if (fresh && wh_survey_admits(self->survey, next->feature.size)) {
      for (int k = 0; k < all->count; k++) taken[all->at[k]] = true;
      wh_survey_add(self->survey, next->feature);
    } else {
      wh_feature_free(&next->feature);
    }
  }
  free(taken);
  free(counts);
  free(order);
  return status;
}

wh_status wh_find_reliefs(wh_survey *survey, wh_feature_kind kind) {
  int count = survey->topology->entities.count;
  relief_finder self = {survey, .sets = wh_sets_new(count), .entries = WH_NEW(wh_ints, count),
                        .exits = WH_NEW(wh_ints, count), .visited = WH_NEW(int, count)};
  form_cells(&self);
  for (int cell = 0; cell < count && !wh_interrupted(); cell++)
    if (self.entries[cell].count) try_cell(&self, cell, kind);
  size_lettering(&self);
  wh_status status = report(&self, kind);
  for (int cell = 0; cell < count; cell++) {
    WH_FREE(self.faces[cell]);
    WH_FREE(self.entries[cell]);
    WH_FREE(self.exits[cell]);
  }
  free(self.faces);
  free(self.entries);
  free(self.exits);
  free(self.visited);
  free(self.sets);
  WH_FREE(self.mouths);
  WH_FREE(self.reliefs);
  return status ? status : wh_check_interrupt();
}

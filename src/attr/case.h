/* Attributes and cases as a model keeps them: in its tags, so that they follow edits and enter the history.
 */
#ifndef WH_ATTR_CASE_H
#define WH_ATTR_CASE_H

#include "attr/problem.h"
#include "model/model.h"

/* The payload of a tag of wh_attached_class. A shared object. */
typedef struct {
  wh_shared shared;
  char *case_name;         /* NULL for the model's own attributes */
  wh_attribute *attribute; /* NULL for the tag that stands for the case itself */
} wh_attached;

extern const wh_tag_class wh_attached_class;

/* Copies the name and retains the attribute. */
wh_attached *wh_attached_new(const char *case_name, const wh_attribute *attribute);
/* NULL for a tag of another class. */
const wh_attached *wh_tag_attached(const wh_tag *tag);
/* Whether it belongs to that case or, for NULL, to the model. */
bool wh_attached_is_of(const wh_attached *attached, const char *case_name);

/* The tag of a case, or NULL. */
const wh_tag *wh_state_case(const wh_state *state, const char *name);
/* Both return the serial of the new tag. A new case takes the place of one of its name. */
int wh_model_add_case(wh_model *model, const char *name);
int wh_model_attach(wh_model *model, const char *case_name, const wh_attribute *attribute, const wh_ints *on);
/* With its attributes. */
void wh_model_remove_case(wh_model *model, const char *name);

/* The problem of a case, or for NULL that of the model's own attributes. `topology` is the state's own, its
 * base, or a private one made from either. Fails if attributes disagree or have lost their entities. */
wh_status wh_state_problem(const wh_state *state, const wh_topology *topology, const char *case_name,
                           wh_problem **problem);

#endif

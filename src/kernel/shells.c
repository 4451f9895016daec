#include "kernel/shells.h"

#include "base/map.h"
#include "kernel/pieces.h"

/* Side `side` of patch p is member 2 p + side. A sheet, or a patch inside one solid, counts once. */
static bool is_member(const wh_patch *patch, int side) {
  return side == 0 || (patch->solid[1] >= 0 && patch->solid[1] != patch->solid[0]);
}

static bool is_internal(const wh_patch *patch) {
  return patch->solid[0] >= 0 && patch->solid[0] == patch->solid[1];
}

wh_shells wh_brep_shells(const wh_brep *brep) {
  int members = 2 * brep->patches.count, *sets = wh_sets_new(members), *shell_of = WH_NEW(int, members);
  wh_map first_user = {.width = 3};
  for (int member = 0; member < members; member++) {
    const wh_patch *patch = &brep->patches.at[member / 2];
    for (int r = 0; r < patch->rings.count && is_member(patch, member % 2); r++)
      for (int i = 0; i < patch->rings.at[r].count; i++) {
        const int key[] = {patch->solid[member % 2], is_internal(patch), patch->rings.at[r].at[i].segment};
        wh_sets_unite(sets, member, wh_map_intern(&first_user, key, member));
      }
  }
  wh_shells shells = {0};
  for (int member = 0; member < members; member++) {
    const wh_patch *patch = &brep->patches.at[member / 2];
    if (!is_member(patch, member % 2)) continue;
    int root = wh_sets_root(sets, member);
    if (root == member) {
      shell_of[root] = shells.count;
      WH_PUSH(shells, (wh_shell){patch->solid[member % 2], {0}, is_internal(patch)});
    }
    WH_PUSH(shells.at[shell_of[root]].patches, member / 2);
  }
  wh_map_free(&first_user);
  free(sets);
  free(shell_of);
  return shells;
}

void wh_shells_free(wh_shells *shells) {
  for (int i = 0; i < shells->count; i++) WH_FREE(shells->at[i].patches);
  WH_FREE(*shells);
}

double wh_shell_volume(const wh_brep *brep, const wh_shell *shell) {
  wh_vec3 origin = wh_piece_place(brep, (wh_piece){2, shell->patches.at[0]});
  double volume = 0;
  for (int i = 0; i < shell->patches.count && !shell->internal; i++) {
    const wh_patch *patch = &brep->patches.at[shell->patches.at[i]];
    volume += (patch->solid[0] == shell->solid ? 1 : -1) * wh_patch_volume(brep, patch, origin);
  }
  return volume;
}

wh_reals wh_solid_volumes(const wh_brep *brep) {
  wh_shells shells = wh_brep_shells(brep);
  wh_reals volumes = {0};
  WH_RESIZE(volumes, brep->solids.count);
  for (int i = 0; i < shells.count; i++)
    if (shells.at[i].solid >= 0) volumes.at[shells.at[i].solid] += wh_shell_volume(brep, &shells.at[i]);
  wh_shells_free(&shells);
  return volumes;
}

bool wh_cavities_face_inwards(const wh_brep *brep) {
  wh_shells shells = wh_brep_shells(brep);
  struct tally {
    int shells, outwards;
    double volume;
  } *solids = WH_NEW(struct tally, brep->solids.count);
  for (int i = 0; i < shells.count && shells.count > brep->solids.count; i++) {
    if (shells.at[i].solid < 0) continue;
    double volume = wh_shell_volume(brep, &shells.at[i]);
    struct tally *own = &solids[shells.at[i].solid];
    *own = (struct tally){own->shells + 1, own->outwards + (volume > 0), own->volume + volume};
  }
  bool sound = true;
  for (int i = 0; i < brep->solids.count; i++)
    sound &= solids[i].shells < 2 || (solids[i].outwards == 1 && solids[i].volume > 0);
  free(solids);
  wh_shells_free(&shells);
  return sound;
}

#include "model/imprint.h"
#include "model/operators.h"

wh_status wh_imprint(const wh_topology *topology, const wh_ints *hosts, const wh_topology *over,
                     const wh_vec3 *direction, wh_topology **imprinted, wh_ints *covered) {
  (void)topology, (void)hosts, (void)over, (void)direction, (void)imprinted, (void)covered;
  return wh_fail(WH_FAILED, "specification geometry is not supported yet");
}

wh_status wh_topology_without(const wh_topology *topology, const wh_ints *ignored, wh_topology **simpler) {
  (void)topology, (void)ignored, (void)simpler;
  return wh_fail(WH_FAILED, "attr.ignore is not supported yet");
}

/* All of libng112. See libng112(7). */
#ifndef NG112_NG112_H
#define NG112_NG112_H

#include <ng112/aml.h>
#include <ng112/base.h>
#include <ng112/bcf.h>
#include <ng112/boundaries.h>
#include <ng112/call.h>
#include <ng112/chat.h>
#include <ng112/civic.h>
#include <ng112/data_block.h>
#include <ng112/ecrf.h>
#include <ng112/esrp.h>
#include <ng112/flow.h>
#include <ng112/handset.h>
#include <ng112/held.h>
#include <ng112/held_client.h>
#include <ng112/http.h>
#include <ng112/identity.h>
#include <ng112/lis.h>
#include <ng112/location.h>
#include <ng112/lost.h>
#include <ng112/lost_client.h>
#include <ng112/media.h>
#include <ng112/message.h>
#include <ng112/node.h>
#include <ng112/pemea.h>
#include <ng112/pemea_node.h>
#include <ng112/pidf.h>
#include <ng112/psap.h>
#include <ng112/router.h>
#include <ng112/shape.h>
#include <ng112/sim.h>
#include <ng112/sip.h>
#include <ng112/sms.h>
#include <ng112/state.h>
#include <ng112/store.h>
#include <ng112/subscriber.h>
#include <ng112/ue.h>
#include <ng112/vcard.h>

#endif

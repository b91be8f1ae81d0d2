"""Messages and network elements of 112 emergency calling: the binding of libng112.

The dataclasses and enums are the structs and enums of the C headers, without `ng112_`. HTTP on
real sockets is in ng112.http.
"""

from ._boundaries import Boundaries as Boundaries, BoundariesBuilder as BoundariesBuilder
from ._clients import (HeldClient as HeldClient, LostClient as LostClient, Router as Router,
                       Subscriber as Subscriber)
from ._codecs import *
from ._core_roles import Bcf as Bcf, Ecrf as Ecrf, Esrp as Esrp, Lis as Lis
from ._errors import ClosedError as ClosedError, Error as Error
from ._layout import VERSION as _VERSION
from ._library import library_version as library_version
from ._links import HttpLink as HttpLink, Link as Link, SipLink as SipLink, SmsLink as SmsLink
from ._node import Node as Node
from ._pemea import PemeaNode as PemeaNode
from ._phone import Handset as Handset, Ipsec as Ipsec, Ue as Ue
from ._psap import Chat as Chat, Psap as Psap
from ._role import EventStream as EventStream, Role as Role
from ._sip_sockets import SipSockets as SipSockets
from ._tls import Tls as Tls
from ._types import *

__version__ = _VERSION

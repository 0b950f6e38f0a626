"""Our own certificate, and those that we trust."""

from .identity import Identity, fingerprint, identity_of, leaf_of, load_identity, make_certificate
from .trust import TrustList

__all__ = ["Identity", "TrustList", "fingerprint", "identity_of", "leaf_of", "load_identity", "make_certificate"]

//! CDCL with a theory interface.

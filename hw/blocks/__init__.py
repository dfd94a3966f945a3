"""Building blocks that know nothing of decoding: logic, RAMs and queues."""

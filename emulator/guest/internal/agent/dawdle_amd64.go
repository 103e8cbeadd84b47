package agent

// dawdle runs PAUSE many times. Each is a nanosecond to the guest, and to QEMU
// a trip out of the translated code and back.
func dawdle()

#include "textflag.h"

// func dawdle()
TEXT ·dawdle(SB), NOSPLIT, $0-0
	MOVL $2000, AX

again:
	PAUSE
	DECL AX
	JNZ  again
	RET

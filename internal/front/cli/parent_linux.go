package cli

import "syscall"

// endWithParent has the child told when this process dies, even by kill -9.
func endWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGTERM }

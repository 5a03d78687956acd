//go:build !linux && !windows

package desktop

func beingWritten(string) bool { return false }

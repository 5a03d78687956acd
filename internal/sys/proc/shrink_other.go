//go:build !linux

package proc

func releaseProgram() {}

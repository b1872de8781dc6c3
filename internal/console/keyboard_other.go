//go:build !unix

package console

import (
	"errors"
	"os"
)

// TakeKeyboard is for Unix alone.
func TakeKeyboard() (*os.File, error) { return nil, errors.ErrUnsupported }

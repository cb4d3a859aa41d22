// Package atomicfile replaces files so that a reader sees the old content or
// the new, never a part of either.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what write produces. The writer is
// buffered. After an error the old file is intact and nothing else is left.
//
// An existing file keeps its permissions, and a symbolic link to one is
// followed. A device or a pipe cannot be replaced, so it is written in place.
func Write(path string, write func(io.Writer) error) error {
	var err error
	if old, statErr := os.Stat(path); statErr != nil {
		err = replace(path, nil, write)
	} else if old.Mode().IsRegular() {
		err = replace(path, old, write)
	} else {
		err = writeInPlace(path, write)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cause(err))
	}
	return nil
}

// Check reports whether Write could create files in dir. It leaves nothing behind.
func Check(dir string) error {
	file, err := createIn(dir)
	if err == nil {
		err = errors.Join(file.Close(), os.Remove(file.Name()))
	}
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w", dir, cause(err))
	}
	return nil
}

func replace(path string, old fs.FileInfo, write func(io.Writer) error) (err error) {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	file, err := createIn(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = file.Close()
			_ = os.Remove(file.Name())
		}
	}()
	if old != nil {
		if err := file.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := fill(file, write); err != nil {
		return err
	}
	// Without the sync, a power loss could keep the rename and lose the content.
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

func writeInPlace(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(fill(file, write), file.Close())
}

// createIn differs from os.CreateTemp in letting the umask set the permissions.
func createIn(dir string) (*os.File, error) {
	return os.OpenFile(filepath.Join(dir, ".tidegraph-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// cause drops the name of the temporary file, which means nothing to the user.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

package cluster

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The tasks of a job step find each other through a folder in the user's cache, which the nodes of a site share. Each task leaves a mark
// of its command line there, and task 0 an invitation. The folder is private, because the invitation has the secret.
const (
	markPrefix     = "command-"
	invitationFile = "invitation"
	failureFile    = "failed" // left by a task 0 that could not invite
	meetingPoll    = 50 * time.Millisecond
	// staleMeeting is when the folder of a step that did not remove it is taken for litter.
	staleMeeting = 7 * 24 * time.Hour
)

// ErrApart is what [JoinStep] returns if the tasks have different command lines, or if no other comes to task 0. Each is then a run of its own.
var ErrApart = errors.New("the tasks of this job step run different commands")

// UnderSrun reports whether srun itself started this process as one of several tasks. With --pty, only one of them gets to run a command.
func UnderSrun() bool {
	return stepTasks() > 1 && mpirunSize() == 0 && os.Getenv("SLURM_PTY_PORT") == ""
}

// stepTasks is 0 in a batch script, which has SLURM_NTASKS and the task number 0 too.
func stepTasks() int {
	return cmp.Or(envNumber("SLURM_STEP_NUM_TASKS"), min(envNumber("SLURM_PROCID"), 1)*envNumber("SLURM_NTASKS"))
}

// JoinStep brings the tasks of a Slurm job step together without MPI. Task 0 gets a Cluster of the
// others, and each of those a Node. Tasks that have not come after a minute are left out. ctx bounds only the call.
func JoinStep(ctx context.Context, opts SlurmOptions) (Cluster, Node, error) {
	place, err := openMeeting()
	if err != nil {
		return nil, nil, fmt.Errorf("the tasks of this job step have no place to meet: %w; set XDG_CACHE_HOME to a folder that all nodes share", err)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, joinTimeout, fmt.Errorf("the tasks of this job step did not meet in %s within %v; "+
		"set XDG_CACHE_HOME to a folder that all nodes share, or use the local launcher if each task is a run of its own", place, joinTimeout))
	defer cancel()
	if envNumber("SLURM_PROCID") == 0 {
		c, err := place.host(ctx, opts)
		return c, nil, err
	}
	for {
		if place.apart() {
			return nil, nil, ErrApart
		}
		if _, err := os.Stat(filepath.Join(string(place), failureFile)); err == nil {
			return nil, nil, errors.New("task 0 has failed, and says why")
		}
		if text, err := os.ReadFile(filepath.Join(string(place), invitationFile)); err == nil {
			n, err := acceptInvitation(context.WithoutCancel(ctx), string(text))
			return nil, n, err
		}
		if !sleep(ctx, meetingPoll) {
			return nil, nil, context.Cause(ctx)
		}
	}
}

// meeting is the folder of one job step.
type meeting string

func openMeeting() (meeting, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	steps := filepath.Join(cache, "tidegraph", "steps")
	if old, _ := os.ReadDir(steps); envNumber("SLURM_PROCID") == 0 {
		for _, entry := range old {
			if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > staleMeeting {
				_ = os.RemoveAll(filepath.Join(steps, entry.Name()))
			}
		}
	}
	dir := filepath.Join(steps, digest(os.Getenv("SLURM_CLUSTER_NAME"), os.Getenv("SLURM_JOB_ID"), os.Getenv("SLURM_RESTART_COUNT"), os.Getenv("SLURM_STEP_ID")))
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	wd, _ := os.Getwd()
	return meeting(dir), os.WriteFile(filepath.Join(dir, markPrefix+digest(append([]string{wd}, os.Args[1:]...)...)), nil, 0o600)
}

func digest(words ...string) string {
	return fmt.Sprintf("%.12x", sha256.Sum256([]byte(strings.Join(words, "\x00"))))
}

// apart reports whether two marks differ. Opening the folder also makes NFS look for new files in it.
func (m meeting) apart() bool {
	entries, _ := os.ReadDir(string(m))
	return len(slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !strings.HasPrefix(e.Name(), markPrefix) })) > 1
}

// host invites the other tasks and waits for them. Unless they have come, it leaves the folder to tell them why.
func (m meeting) host(ctx context.Context, opts SlurmOptions) (_ Cluster, err error) {
	if m.apart() {
		return nil, ErrApart
	}
	defer func() {
		if _ = os.Remove(filepath.Join(string(m), invitationFile)); err == nil {
			_ = os.RemoveAll(string(m))
		} else if !errors.Is(err, ErrApart) {
			_ = os.WriteFile(filepath.Join(string(m), failureFile), nil, 0o600)
		}
	}()
	if opts.Listen == "" && envNumber("SLURM_STEP_NUM_NODES") <= 1 {
		opts.Listen = "127.0.0.1:0"
	}
	listen, err := opts.listenOptions(ctx)
	if err != nil {
		return nil, err
	}
	listen.Secret, listen.Workers = NewSecret(), stepTasks()-1
	c, err := newListener(ctx, listen)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(string(m), invitationFile)
	if err = os.WriteFile(path+".new", []byte(invitation(c.addr, 0, listen.Secret)), 0o600); err == nil {
		err = os.Rename(path+".new", path)
	}
	const noticeable = 5 * time.Second
	defer time.AfterFunc(noticeable, func() { c.noticef("waiting for the other %d tasks of this job step", listen.Workers) }).Stop()
	for err == nil && len(c.members) < listen.Workers && ctx.Err() == nil {
		select {
		case member := <-c.joins:
			c.members = append(c.members, member)
		case <-time.After(meetingPoll):
			if m.apart() {
				err = ErrApart
			}
		}
	}
	if err == nil && len(c.members) == 0 {
		c.noticef("going on alone, since %v", context.Cause(ctx))
		err = ErrApart
	}
	if err != nil {
		_ = c.Close()
		return nil, err
	}
	if len(c.members) < listen.Workers {
		c.noticef("going on with %d of %d workers, since the other tasks did not come", len(c.members), listen.Workers)
	}
	return c, nil
}

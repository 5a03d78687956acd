package web

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/table"
	"github.com/limobot/limobot/internal/sys/fault"
	"github.com/limobot/limobot/scrapers/internal/recipe"
)

var (
	//go:embed js/*.js
	scripts embed.FS
	//go:embed inject/savepicker.js
	savePickerScript string
	//go:embed inject/storage.js
	storageScript string
)

// installer is a script that joins the files of js/ into the object limobot, common.js first.
var installer = sync.OnceValue(func() string {
	names, _ := fs.Glob(scripts, "js/*.js") // the pattern is good
	names = slices.DeleteFunc(names, func(name string) bool { return name == "js/common.js" })
	var joined strings.Builder
	for _, name := range append([]string{"js/common.js"}, names...) {
		source, _ := scripts.ReadFile(name) // it is embedded
		joined.Write(source)
	}
	return "(globalThis.limobot ??= (() => {\n" + joined.String() + "\nreturn api;\n})())"
})

// responseMemory is how many bytes of responses the browser keeps for the response step to read.
const responseMemory = table.MaxFileBytes

// frame is a document in which the scripts of js/ can be called.
type frame struct {
	page  *rod.Page
	world proto.RuntimeExecutionContextID
}

// windows returns the open windows, newest first, so that a pop-up comes before its opener.
func (r *Robot) windows(ctx context.Context) []*rod.Page {
	var pages []*rod.Page
	for _, id := range slices.Backward(r.monitor.snapshot().tabs) {
		page, known := r.attached[id]
		if !known {
			var err error
			if page, err = r.attach(ctx, id); err != nil {
				continue // closed again already
			}
		}
		pages = append(pages, page.Context(ctx))
	}
	return pages
}

func (r *Robot) attach(ctx context.Context, id proto.TargetTargetID) (*rod.Page, error) {
	page, err := r.browser.Context(ctx).PageFromTarget(id)
	if err != nil {
		return nil, err
	}
	r.attached[id] = page
	for _, script := range []string{savePickerScript, r.store.restoreScript()} {
		if _, err := (proto.PageAddScriptToEvaluateOnNewDocument{Source: script, RunImmediately: true}).Call(page); err != nil {
			return nil, err
		}
	}
	// A field learns that the cursor has left it only in a window that has the focus.
	if err := (proto.EmulationSetFocusEmulationEnabled{Enabled: true}).Call(page); err != nil {
		return nil, err
	}
	memory := responseMemory
	return page, proto.NetworkEnable{MaxTotalBufferSize: &memory, MaxResourceBufferSize: &memory}.Call(page)
}

// frames returns every document of every window. One that is going away is left out.
func (r *Robot) frames(ctx context.Context) []frame {
	var frames []frame
	for _, page := range r.windows(ctx) {
		tree, err := proto.PageGetFrameTree{}.Call(page)
		if err != nil {
			continue
		}
		for queue := []*proto.PageFrameTree{tree.FrameTree}; len(queue) > 0; queue = append(queue[1:], queue[0].ChildFrames...) {
			if world, err := (proto.PageCreateIsolatedWorld{FrameID: queue[0].Frame.ID, WorldName: "limobot"}).Call(page); err == nil {
				frames = append(frames, frame{page, world.ExecutionContextID})
			}
		}
	}
	return frames
}

// call runs a function of js/ and decodes its result into result, which may be nil.
func (f frame) call(result any, name string, args ...any) error {
	value, err := f.evaluate(true, name, args)
	if err != nil || result == nil {
		return err
	}
	return value.Value.Unmarshal(result)
}

// evaluate passes args as JSON, so that a recipe's text is never run as script.
func (f frame) evaluate(byValue bool, name string, args []any) (*proto.RuntimeRemoteObject, error) {
	encoded, err := json.Marshal(append([]any{}, args...))
	if err != nil {
		return nil, err
	}
	run := func(object string) (*proto.RuntimeEvaluateResult, error) {
		return proto.RuntimeEvaluate{
			Expression: fmt.Sprintf("%s.%s(...%s)", object, name, encoded),
			ContextID:  f.world, ReturnByValue: byValue, AwaitPromise: true,
		}.Call(f.page)
	}
	answer, err := run("limobot")
	if err == nil && answer.ExceptionDetails != nil && strings.Contains(answer.Result.Description, "limobot") {
		answer, err = run(installer())
	}
	switch {
	case err != nil:
		return nil, err
	case answer.ExceptionDetails == nil:
		return answer.Result, nil
	case strings.Contains(answer.Result.Description, "not a valid selector"):
		return nil, errBadSelector
	}
	return nil, fmt.Errorf("the page changed under the robot: %s", strings.SplitN(answer.Result.Description, "\n", 2)[0])
}

var errBadSelector = fault.Permanent(fault.Causef("that is not a CSS selector").
	Curef("copy one from the browser's developer tools, or find by label or text"))

// match is what find.js says of an element that it found.
type match struct {
	frame
	Found         bool `json:"found"`
	Rank          int  `json:"rank"`
	Disabled      bool `json:"disabled"`
	LooksDisabled bool `json:"inert"`
	Password      bool `json:"password"`
}

func asArgument(t recipe.Target) map[string]any {
	return map[string]any{"label": t.Label, "text": t.Text, "css": t.CSS, "nth": t.Nth}
}

// find returns the best match in any frame. Of equals, the first frame's wins.
func find(frames []frame, target recipe.Target, purpose string) (match, error) {
	var best match
	for _, f := range frames {
		m := match{frame: f}
		if err := f.call(&m, "find", asArgument(target), purpose); errors.Is(err, errBadSelector) {
			return best, err
		}
		if m.Found && (!best.Found || m.Rank < best.Rank) {
			best = m
		}
	}
	return best, nil
}

func candidates(frames []frame, target recipe.Target, purpose string) []string {
	var all []string
	for _, f := range frames {
		var names []string
		_ = f.call(&names, "candidates", asArgument(target), purpose) // a frame that is gone has none
		all = append(all, names...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// pageView is what the frames show, taken together.
type pageView struct {
	Document  string `json:"document"` // changes with each page load of the frame that has the password
	Loading   bool   `json:"loading"`
	Password  bool   `json:"password"`
	Complaint string `json:"complaint"`
	Plain     bool   `json:"plain"` // the front window shows a text file
}

func viewOf(frames []frame) pageView {
	whole := pageView{Loading: len(frames) == 0}
	for i, f := range frames {
		var v pageView
		if err := f.call(&v, "state"); err != nil {
			v.Loading = true
		}
		if i == 0 {
			whole.Plain, whole.Loading = v.Plain, v.Loading
		}
		if v.Password && !whole.Password {
			whole.Password, whole.Document, whole.Complaint = true, v.Document, v.Complaint
		}
	}
	return whole
}

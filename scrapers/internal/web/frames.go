package web

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/proto"

	"github.com/limobot/limobot/internal/format/table"
)

var (
	//go:embed js/*.js
	scripts embed.FS
	//go:embed inject/savepicker.js
	savePickerScript string
	//go:embed inject/storage.js
	storageScript string
)

// installer is a script that joins the files of js/, common.js first, and makes their api the global object limobot.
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
		inject := proto.PageAddScriptToEvaluateOnNewDocument{Source: script, RunImmediately: true}
		if _, err := inject.Call(page); err != nil {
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
		frames = append(frames, framesIn(page, tree.FrameTree)...)
	}
	return frames
}

// framesIn lists a window's documents, outermost first.
func framesIn(page *rod.Page, root *proto.PageFrameTree) (frames []frame) {
	queue := []*proto.PageFrameTree{root}
	for len(queue) > 0 {
		node := queue[0]
		queue = append(queue[1:], node.ChildFrames...)
		world, err := proto.PageCreateIsolatedWorld{FrameID: node.Frame.ID, WorldName: "limobot"}.Call(page)
		if err == nil {
			frames = append(frames, frame{page: page, world: world.ExecutionContextID})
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

// is runs a function of js/ that answers yes or no. The answer of a frame that has gone is no.
func (f frame) is(name string, args ...any) bool {
	var answer bool
	return f.call(&answer, name, args...) == nil && answer
}

// evaluate passes args as JSON, so that a recipe's text is never run as script.
func (f frame) evaluate(byValue bool, name string, args []any) (*proto.RuntimeRemoteObject, error) {
	encoded, err := json.Marshal(append([]any{}, args...))
	if err != nil {
		return nil, err
	}
	run := func(object string) (*proto.RuntimeEvaluateResult, error) {
		return proto.RuntimeEvaluate{
			Expression:    fmt.Sprintf("%s.%s(...%s)", object, name, encoded),
			ContextID:     f.world,
			ReturnByValue: byValue,
			AwaitPromise:  true,
		}.Call(f.page)
	}
	answer, err := run("limobot")
	if err == nil && answer.ExceptionDetails != nil && strings.Contains(answer.Result.Description, "limobot") {
		answer, err = run(installer()) // this document does not have the scripts yet
	}
	switch {
	case err != nil:
		return nil, err
	case answer.ExceptionDetails == nil:
		return answer.Result, nil
	case strings.Contains(answer.Result.Description, "not a valid selector"):
		return nil, errBadSelector
	}
	firstLine, _, _ := strings.Cut(answer.Result.Description, "\n")
	return nil, fmt.Errorf("the page changed under the robot: %s", firstLine)
}

// pageView is what the frames show, taken together.
type pageView struct {
	Document  string `json:"document"` // changes with each page load of the frame that has the password
	Loading   bool   `json:"loading"`
	Password  bool   `json:"password"`  // a login form is shown
	Complaint string `json:"complaint"` // the line in which that form says what was wrong
	Plain     bool   `json:"plain"`     // the front window shows a text file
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
			whole.Password = true
			whole.Document = v.Document
			whole.Complaint = v.Complaint
		}
	}
	return whole
}

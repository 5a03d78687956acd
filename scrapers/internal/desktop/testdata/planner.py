"""A roster program with the faults of real ones. The arguments are the faults that it is to have."""
import pathlib
import sys
import tkinter as tk

FAULTS = set(sys.argv[1:])
ROWS = [f"D{i}\t2026-03-{29 + i % 3} 08:00" for i in range(12)]

root = tk.Tk()
root.title("Planner")
root.geometry("500x300")
tk.Frame(root, background="white", height=60).pack(side="bottom", fill="x")
status = tk.Label(root, text="Ready", background="#b8b8b8", anchor="w")
status.pack(side="bottom", fill="x")
field = tk.Entry(root, width=60)
field.pack(anchor="w")
field.focus_set()
loaded: list[str] = []
selected: list[str] = []


def load(_: object = None) -> None:
    loaded.extend(ROWS[len(loaded):len(loaded) + (4 if "slow" in FAULTS else 12)])
    if len(loaded) < len(ROWS):
        status.config(text="Loading")
        root.after(3000, load)
    else:
        status.config(text=f"Total {20 if 'short' in FAULTS else 12} shifts")


def select(_: object) -> None:
    selected[:] = loaded


def copy(_: object) -> None:
    root.clipboard_clear()
    root.clipboard_append("\n".join(["driver\tstart", *selected] if selected else ["typed", field.get()]))


def remind() -> None:
    dialog = tk.Toplevel(root)
    dialog.title("Reminder")
    tk.Label(dialog, text="Your licence ends soon", padx=30, pady=20).pack()
    dialog.bind("<Escape>", lambda _: dialog.destroy())
    dialog.protocol("WM_DELETE_WINDOW", lambda: None)
    dialog.focus_force()


def ask_to_save() -> None:
    def end(saved: str) -> None:
        pathlib.Path("lock").write_text(saved)
        root.destroy()

    dialog = tk.Toplevel(root)
    dialog.title("Question")
    tk.Label(dialog, text="Save the changes?", padx=30, pady=20).pack()
    tk.Button(dialog, text="Save", command=lambda: end("saved")).pack(side="left", padx=20)
    tk.Button(dialog, text="Discard", command=lambda: end("released")).pack(side="left", padx=20)


root.bind("<F5>", load)
root.bind("<F6>", lambda _: remind())
root.bind("<Control-a>", select)
root.bind("<Control-c>", copy)
root.bind("<Menu>", lambda _: field.insert("end", "[menu]"))
if "sleepy" in FAULTS:
    field.config(state="readonly")
    field.bind("<Button-1>", lambda _: root.after(2000, lambda: field.config(state="normal")))
if "late" in FAULTS:  # it wakes as the last key of a date is dropped
    field.config(state="readonly")
    field.bind("<Key-9>", lambda _: root.after_idle(lambda: field.config(state="normal")))
if "narrow" in FAULTS:
    field.config(validate="key", validatecommand=(root.register(lambda text: len(text) <= 7), "%P"))
if "advancing" in FAULTS:
    neighbour = tk.Entry(root)
    neighbour.insert(0, "keep")
    neighbour.pack(anchor="w")
    field.bind("<KeyRelease>", lambda key: key.char and len(field.get()) == 10 and neighbour.focus_set())
    root.bind("<Control-a>", lambda _: selected.append(f"{field.get()}\t{neighbour.get()}"))
if "unsaved" in FAULTS:
    pathlib.Path("lock").write_text("held")
    root.protocol("WM_DELETE_WINDOW", ask_to_save)
root.mainloop()

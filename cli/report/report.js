// Every curve was computed when the report was made, so the slider only picks a frame.
const slider = document.getElementById("tuning");
const parts = [...document.querySelectorAll("[data-frames]")].map((each) => [each, each.dataset.frames.split("|")]);

function show() {
  for (const [element, frames] of parts) {
    if (element instanceof SVGElement) element.setAttribute("d", frames[slider.value]);
    else element.textContent = frames[slider.value];
  }
  slider.setAttribute("aria-valuetext", document.querySelector(".tuner strong").textContent);
}

slider.addEventListener("input", show);
slider.parentElement.hidden = false;
show();

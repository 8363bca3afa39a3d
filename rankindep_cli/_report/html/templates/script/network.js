// Zooming the network.

/** Enlarge the network as the slider says, about the middle of the part that is in view. */
function zoomNetwork() {
  const zoom = byId("zoom").valueAsNumber;
  const network = byId("network");
  const view = byId("view");
  const widthBefore = network.clientWidth;
  const middleX = view.scrollLeft + view.clientWidth / 2;
  const middleY = view.scrollTop + view.clientHeight / 2;

  network.style.width = `${100 * zoom}%`;
  network.style.height = `${100 * zoom}%`;
  const growth = network.clientWidth / widthBefore;
  view.scrollTo(middleX * growth - view.clientWidth / 2, middleY * growth - view.clientHeight / 2);

  // The names are shown once few enough variables are in view for them to be read.
  const inView = network.querySelectorAll(".name").length / zoom ** 2;
  network.classList.toggle("named", inView <= Number(network.dataset.mostNamed));
}

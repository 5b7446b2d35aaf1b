// An endless park, in three.js axes: the road runs along -z, and y is up.

import { THREE } from "/three.js";

const TILE_M = 240; // Trees repeat after this. The haze hides where they are moved round.
const HAZE = 0xd9ecf2;

let seed = 7;
const random = (low = 0, high = 1) => low + (high - low) * ((seed = (seed * 16807) % 2147483647) / 2147483647);
const matte = (options) => new THREE.MeshLambertMaterial({ flatShading: true, ...options });
const tint = (hue, saturation, lightness) => new THREE.Color().setHSL(hue, saturation, lightness, THREE.SRGBColorSpace);
const nearest = (place, centre) => place + Math.round((centre - place) / TILE_M) * TILE_M;

function sky() {
  const dome = new THREE.SphereGeometry(1500, 24, 32);
  const [low, high, heights] = [new THREE.Color(HAZE), new THREE.Color(0x3f8fe0), dome.attributes.position];
  const colours = Array.from({ length: heights.count }, (_, i) =>
    low.clone().lerp(high, Math.min(Math.max(heights.getY(i), 0) / 750, 1) ** 0.7).toArray());
  dome.setAttribute("color", new THREE.Float32BufferAttribute(colours.flat(), 3));
  return new THREE.Mesh(dome, new THREE.MeshBasicMaterial({ vertexColors: true, side: THREE.BackSide, fog: false }));
}

// What is too far off ever to be reached, and so travels with the walker.
function horizon() {
  const group = new THREE.Group().add(sky());
  const put = (geometry, material, x, y, z) => {
    const mesh = new THREE.Mesh(geometry, material);
    mesh.position.set(x, y, z);
    group.add(mesh);
    return mesh;
  };
  const far = (color, emissive) => matte({ color, emissive, fog: false });
  const [rock, snow, hill] = [far(0x56688a, 0x40546e), far(0xd8dde6, 0x66707c), far(0x4a7a5c, 0x36544e)];
  const cloud = far(0x707070, 0xd5dde6);
  for (let i = 0; i < 36; i++) {
    const angle = ((i + random(-0.3, 0.3)) * Math.PI) / 18;
    const [sin, cos, height, twist] = [Math.sin(angle), Math.cos(angle), random(130, 270), random(0, 6)];
    const radius = height * random(1.1, 1.5);
    put(new THREE.ConeGeometry(radius, height, 6), rock, 1050 * sin, height / 2 - 2, 1050 * cos).rotation.y = twist;
    if (height > 185) {
      const cap = new THREE.ConeGeometry(radius * 0.27, height * 0.26, 6);
      put(cap, snow, 1050 * sin, height * 0.875 - 1, 1050 * cos).rotation.y = twist;
    }
    put(new THREE.IcosahedronGeometry(random(80, 130), 1), hill, 640 * cos, -6, 640 * sin).scale.y = 0.32;
    const altitude = random(260, 520);
    for (let puff = -1; puff < 2 && i % 2; puff++) {
      const size = random(30, 42) * (puff ? 1 : 1.4);
      put(new THREE.IcosahedronGeometry(size, 1), cloud, 1000 * sin + 55 * puff * cos, altitude, 1000 * cos - 55 * puff * sin).scale.y = 0.5;
    }
  }
  put(new THREE.CircleGeometry(1400, 24).rotateX(-Math.PI / 2), new THREE.MeshBasicMaterial({ color: 0x77b255 }), 0, -0.1, 0);
  return group;
}

// Many copies of one shape, each of which jumps a tile ahead when it falls too far behind.
function scatter(geometry, material, items) {
  const mesh = new THREE.InstancedMesh(geometry, material, items.length);
  const matrix = new THREE.Matrix4();
  mesh.frustumCulled = false;
  items.forEach((item, i) => item.colour && mesh.setColorAt(i, item.colour));
  mesh.userData.follow = (x, z) => {
    items.forEach((item, i) => {
      matrix.makeRotationY(item.turn ?? 0).scale(new THREE.Vector3().setScalar(item.size ?? 1));
      mesh.setMatrixAt(i, matrix.setPosition(nearest(item.x, x), 0, nearest(item.z, z)));
    });
    mesh.instanceMatrix.needsUpdate = true;
  };
  return mesh;
}

function beside(count, from, to, colour) {
  return Array.from({ length: count }, () => ({
    x: (random() < 0.5 ? -1 : 1) * (from + (to - from) * random() ** 2),
    z: random(0, TILE_M),
    size: random(0.75, 1.35),
    turn: random(0, 6),
    colour: colour(),
  }));
}

function nearby() {
  const plain = (items) => items.map((item) => ({ ...item, colour: undefined }));
  const flat = (geometry, y) => geometry.rotateX(-Math.PI / 2).translate(0, y, 0);
  const unlit = (color) => new THREE.MeshBasicMaterial({ color });
  const along = (step, x) => Array.from({ length: TILE_M / step }, (_, i) => ({ x, z: i * step }));
  const leafy = beside(190, 5.5, 120, () => (random() < 0.15 ? tint(random(0.06, 0.13), 0.8, 0.56) : tint(random(0.22, 0.33), 0.52, random(0.38, 0.5))));
  const pines = beside(150, 8, 120, () => tint(random(0.36, 0.42), 0.45, random(0.27, 0.36)));
  const flowers = beside(1100, 2.5, 14, () => tint([0.14, 0.95, 0.78][Math.floor(random(0, 3))], 0.9, random(0.66, 0.92)));
  const trees = plain([...leafy, ...pines]);
  return [
    scatter(flat(new THREE.PlaneGeometry(4.6, 12), -0.03), unlit(0xb9a47f), along(12, 0)),
    scatter(flat(new THREE.PlaneGeometry(4, 12), -0.015), unlit(0xdfcda8), along(12, 0)),
    scatter(flat(new THREE.PlaneGeometry(0.09, 1.2), 0), unlit(0xfaf4e4), along(3, 0)),
    scatter(flat(new THREE.CircleGeometry(2, 12).translate(0.7, 0.5, 0), -0.06), unlit(0x609b4a), trees),
    scatter(new THREE.CylinderGeometry(0.16, 0.26, 3, 5).translate(0, 1.4, 0), matte({ color: 0x8a6142 }), trees),
    scatter(new THREE.IcosahedronGeometry(2, 1).translate(0, 4.2, 0), matte(), leafy),
    scatter(new THREE.ConeGeometry(2, 4, 7).translate(0, 3.7, 0), matte(), pines),
    scatter(new THREE.ConeGeometry(1.4, 3.4, 7).translate(0, 5.8, 0), matte(), pines),
    scatter(new THREE.IcosahedronGeometry(0.6, 0).translate(0, 0.2, 0), matte(), beside(200, 3.4, 60, () => tint(random(0.25, 0.35), 0.5, 0.42))),
    scatter(new THREE.OctahedronGeometry(0.07).translate(0, 0.05, 0), unlit(0xffffff), flowers),
  ];
}

export function buildPark() {
  const [scene, distant, close] = [new THREE.Scene(), horizon(), nearby()];
  const sun = new THREE.DirectionalLight(0xfff1d6, 1.9);
  sun.position.set(-0.6, 1, 0.5);
  scene.fog = new THREE.Fog(0xb7d6bc, 35, TILE_M / 2);
  scene.add(distant, ...close, sun, new THREE.HemisphereLight(0xdcefff, 0x8a9a66, 1.6));
  let placed = [Infinity, Infinity];
  const follow = (x, z) => {
    distant.position.set(x, 0, z);
    if (Math.hypot(x - placed[0], z - placed[1]) < 1) return;
    placed = [x, z];
    for (const mesh of close) mesh.userData.follow(x, z);
  };
  return { scene, follow };
}

"""A small U-Net, trained from nothing on the same examples: the strongest peer of `learn_tasks.py`."""

import numpy as np
import torch
from learn_peers import Peer
from scipy import ndimage as ndi
from skimage.segmentation import find_boundaries, watershed
from torch import nn

WIDTHS = (12, 24, 48, 64)
STEPS, BATCH, CROP = 800, 6, 96


def block(before, after):
    layers = [(nn.Conv2d(n, after, 3, padding=1), nn.BatchNorm2d(after), nn.ReLU()) for n in (before, after)]
    return nn.Sequential(*layers[0], *layers[1])


class Layers(nn.Module):
    def __init__(self, planes, maps):
        super().__init__()
        self.down = nn.ModuleList(map(block, (planes, *WIDTHS), WIDTHS))
        self.up = nn.ModuleList(block(WIDTHS[n + 1] + WIDTHS[n], WIDTHS[n]) for n in (2, 1, 0))
        self.last = nn.Conv2d(WIDTHS[0], maps, 1)

    def forward(self, x):
        passed = []
        for level, layer in enumerate(self.down):
            passed.append(x := layer(nn.functional.max_pool2d(x, 2) if level else x))
        for layer, beside in zip(self.up, passed[-2::-1], strict=True):
            x = layer(torch.cat([nn.functional.interpolate(x, beside.shape[2:]), beside], 1))
        return self.last(x)


def cores_of(labels):
    depth = ndi.distance_transform_edt((labels > 0) & ~find_boundaries(labels))
    deepest = np.asarray(ndi.maximum(depth, labels, np.arange(labels.max() + 1)))
    return (labels > 0) & (depth > 0.35 * deepest[labels])


class UNet(Peer):
    """For instances it also learns the objects' cores, which seed a watershed."""

    def __init__(self, images, truths, instances):
        torch.manual_seed(0)
        self.colour, self.instances = self.has_colour(images), instances
        maps = [[truth != 0, *([cores_of(truth.astype(int))] if instances else [])] for truth in truths]
        stacks = [np.vstack([self.scaled(image), each]) for image, each in zip(images, maps, strict=True)]
        planes, random = len(stacks[0]) - len(maps[0]), np.random.default_rng(0)
        self.layers = Layers(planes, len(maps[0])).to(memory_format=torch.channels_last)
        optimiser = torch.optim.Adam(self.layers.parameters())
        rates = torch.optim.lr_scheduler.OneCycleLR(optimiser, 5e-3, total_steps=STEPS)
        for _ in range(STEPS):
            crops = [self.crop(stacks[random.integers(len(stacks))], planes, random) for _ in range(BATCH)]
            batch = torch.tensor(np.array(crops, np.float32))
            odds, wanted = self.layers(batch[:, :planes]), batch[:, planes:]
            dice = (2 * (odds.sigmoid() * wanted).sum() + 1) / (odds.sigmoid().sum() + wanted.sum() + 1)
            optimiser.zero_grad()
            (nn.functional.binary_cross_entropy_with_logits(odds, wanted) - dice).backward()
            optimiser.step()
            rates.step()
        self.layers.eval()

    def scaled(self, image):
        planes = np.moveaxis(self.planes(image), -1, 0)
        return (planes - planes.mean()) / (planes.std() or 1)

    @staticmethod
    def crop(stack, planes, random):
        """Turned, mirrored and relit. Half of the crops lie on an object, since those may be rare."""
        stack = np.pad(stack, [(0, 0), *((0, max(CROP - side, 0)) for side in stack.shape[1:])], "reflect")
        room = np.subtract(stack.shape[1:], CROP)
        corner = random.integers(room + 1)
        if random.random() < 0.5 and len(places := np.argwhere(stack[planes, ::4, ::4])):
            corner = np.clip(4 * random.choice(places) - random.integers(CROP, size=2), 0, room)
        part = stack[:, corner[0] : corner[0] + CROP, corner[1] : corner[1] + CROP]
        part = np.rot90(part[..., :: random.choice([-1, 1])], random.integers(4), (1, 2)).copy()
        part[:planes] = part[:planes] * random.uniform(0.75, 1.3) + random.normal(0, 0.2)
        return part

    def __call__(self, image):
        with torch.no_grad():
            odds = self.layers(torch.tensor(self.scaled(image)[None].astype(np.float32)))[0].numpy()
        if not self.instances:
            return odds[0] > 0
        return watershed(-odds[1], ndi.label((odds > 0).all(axis=0))[0], mask=odds[0] > 0)
